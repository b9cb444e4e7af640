// The sliders, lists and buttons.

const SLIDER_STEPS = 1000;
const KEY_STEPS = 50; // about so many presses of an arrow key cross a slider

const refreshers = []; // each brings one control up to date, given the model's answer
let pendingFrame;

// Sets these inputs, and redraws the page once a frame at most.
function choose(changes = []) {
  for (const [name, value] of changes) state.point.set(name, value);
  pendingFrame ??= requestAnimationFrame(() => {
    pendingFrame = undefined;
    show();
  });
}

function rangeHint(input) {
  const digits = 1 + digitsToTell(input.low, input.high);
  const [low, high] = [shown(input.low, digits), shown(input.high, digits)];
  const hint = `${input.fitted ? "Data" : "Correlation"}: ${input.low === input.high ? `only ${low}` : `${low} to ${high}`}`;
  return state.output.inputs.includes(input.name) ? hint : `${hint}. No effect on ${state.output.name}`;
}

// An input's name and unit, with what it means.
function inputTitle(input) {
  return element("span", {}, withUnit(input), element("small", {}, input.meaning));
}

// A text box, since a browser's own number box drops a decimal comma and steps by 1.
function numberBox(input, track) {
  const usual = track.value(SLIDER_STEPS / 2);
  const box = element("input", { type: "text", inputmode: input.low < 0 ? "text" : "decimal", autocomplete: "off", name: input.name });
  box.addEventListener("input", () => choose([[input.name, typedNumber(box.value, usual)]]));
  box.addEventListener("keydown", (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    const value = Number.isFinite(track.position(state.point.get(input.name))) ? state.point.get(input.name) : input.start;
    const step = roundStep(track.value(track.position(value) + SLIDER_STEPS / KEY_STEPS) - value);
    choose([[input.name, rounded(value + direction * step, 12)]]);
  });
  refreshers.push(() => {
    const value = state.point.get(input.name);
    const isAsTyped = Object.is(typedNumber(box.value, usual), value);
    if (!isAsTyped) box.value = Number.isNaN(value) ? "" : Math.abs(value) < 1e8 ? value : value.toExponential();
    box.setAttribute("aria-invalid", Number.isNaN(value));
  });
  return box;
}

function numberControl(input) {
  const { low, high, isLog } = sliderExtent(input);
  const track = scale(low, high, isLog, 0, SLIDER_STEPS);
  const box = numberBox(input, track);
  const slider = element("input", { type: "range", min: 0, max: SLIDER_STEPS, step: 5, autocomplete: "off", "aria-label": input.name });
  const [from, to] = [input.low, input.high].map((value) => (100 * track.position(value)) / SLIDER_STEPS);
  const stops = `#dfe3e9 ${from - 0.5}%, #5b94c8 ${from - 0.5}% ${to + 0.5}%, #dfe3e9 ${to + 0.5}%`;
  slider.style.setProperty("--track", `linear-gradient(to right, ${stops})`);
  const hint = element("p", { class: "quiet" });
  const control = element("div", { class: "control" }, element("label", {}, inputTitle(input), box), slider, hint);
  slider.addEventListener("input", () => choose([[input.name, roundedFor(input, track.value(slider.valueAsNumber))]]));
  refreshers.push(() => {
    const value = state.point.get(input.name);
    // Setting it to a rounded value would undo the small steps of the arrow keys.
    if (roundedFor(input, track.value(slider.valueAsNumber)) !== value) slider.value = track.position(value) || 0;
    slider.setAttribute("aria-valuetext", value);
    const readAs = box.value.includes(",") ? `Read as ${value}. ` : "";
    hint.textContent = Number.isNaN(value) ? `Type a number, such as ${input.start}.` : readAs + rangeHint(input);
    control.classList.toggle("beyond", !(value >= input.low && value <= input.high));
  });
  return control;
}

// `texts` gives the entries, and `current` the position of the chosen one.
function listControl(title, { texts, current, onChoice }) {
  const list = element("select", { autocomplete: "off" });
  const control = element("div", { class: "control list" }, element("label", {}, title, list));
  list.addEventListener("change", () => onChoice(list.selectedIndex));
  refreshers.push(() => {
    const entries = texts();
    const isUpToDate = entries.length === list.length && entries.every((text, i) => text === list[i].textContent);
    if (!isUpToDate) list.replaceChildren(...entries.map((text) => element("option", {}, text)));
    list.selectedIndex = current();
  });
  return control;
}

function levelControl(input) {
  const { name, levels } = input;
  return listControl(inputTitle(input), {
    texts: () => levels,
    current: () => levels.indexOf(state.point.get(name)),
    onChoice: (i) => choose([[name, levels[i]]]),
  });
}

// Other inputs stay as they are, unless the geometry was never tested at them. The swept one is then still free.
function chooseGeometry({ inputs: fixed, rows }) {
  choose(fixed);
  if (rows.some((row) => isAtPoint(row.inputs, FACTS.sweep))) return;
  choose([...rows[rows.length >> 1].inputs].filter(([name]) => name !== FACTS.sweep));
}

function geometryControl() {
  let picked; // of two geometries that are nearly alike, the list stays on this one
  return listControl("Tested geometry", {
    texts: () => ["none", ...tested().geometries.map(({ label }) => label)],
    current: () => {
      const matching = tested().geometries.filter((geometry) => isAtPoint(geometry.inputs));
      return 1 + tested().geometries.indexOf(matching.includes(picked) ? picked : matching[0]);
    },
    onChoice: (i) => {
      picked = tested().geometries[i - 1];
      if (picked) chooseGeometry(picked);
      choose();
    },
  });
}

function inputControls() {
  const controls = FACTS.inputs.map((input) => (input.levels.length ? levelControl : numberControl)(input));
  return [...allTested.values()].some(({ geometries }) => geometries.length > 1) ? [geometryControl(), ...controls] : controls;
}

function button(text, onClick) {
  const made = element("button", { type: "button" }, text);
  made.addEventListener("click", (event) => {
    onClick(event);
    choose();
  });
  return made;
}

function outputButton(output) {
  const made = button(output.name, () => (state.output = output));
  made.title = output.meaning;
  refreshers.push(() => made.setAttribute("aria-pressed", output === state.output));
  return made;
}

// The choice of the horizontal axis, where there is one to make.
function axisControls() {
  const numeric = FACTS.inputs.filter((input) => !input.levels.length);
  if (numeric.length < 2) return [];
  const onChoice = (i) => {
    state.axis = numeric[i];
    choose();
  };
  const texts = () => numeric.map(({ name }) => name);
  return [listControl("Plot against", { texts, current: () => numeric.indexOf(state.axis), onChoice })];
}
