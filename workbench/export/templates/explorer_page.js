// What the page says about the chosen point.

const hasChart = !state.axis.levels.length;
const byId = (id) => document.getElementById(id);
let chartScales, mapScales;

function showChart(answer) {
  const { axis, output, point } = state;
  const across = axisOf(axis);
  // Where the rows have several origins, those that were not measured are hollow.
  const origins = [...new Set(allRows.get(output).map((row) => row.origin))];
  const hollow = origins.length > 1 && origins.includes("measured") ? origins.filter((origin) => origin !== "measured") : [];
  const rows = allRows.get(output).filter((row) => row.inputs.has(axis.name)).map((row) => ({
    at: row.inputs.get(axis.name),
    value: row.value,
    matches: isAtPoint(row.inputs, axis.name),
    isHollow: hollow.includes(row.origin),
    text: `${row.geometry}: ${output.name} = ${shown(row.value)} at ${axis.name} = ${shown(row.inputs.get(axis.name))}`,
  }));
  chartScales = drawChart(byId("chart"), {
    across,
    output,
    rows,
    samples: curveThrough(point, across),
    kept: new Map([...state.kept].map(([slot, earlier]) => [slot, curveThrough(earlier, across)])),
    chosen: { at: point.get(axis.name), ...reading(answer, output) },
    limits: axis.name === "Re" && FACTS.limits && answer.all.regime ? [answer.all.Re_cl, answer.all.Re_ct] : null,
  });
  const solid = rows.length ? origins.filter((origin) => !hollow.includes(origin)) : [];
  drawLegend(byId("legend"), solid.join(" or "), hollow.join(" or "));
}

function showMap() {
  const axis = (name) => {
    const { low, high, stated } = inputs.get(name);
    const [least, most] = [Math.min(low, stated[0]), Math.max(high, stated[1])];
    return axisOf(inputs.get(name), { low: 0.85 * least, high: 1.15 * most, isLog: true, title: name });
  };
  const coil = (values) => [values.get("e_d"), values.get("p_d")];
  const coils = new Map([...allRows.values()].flat().map((row) => [String(coil(row.inputs)), coil(row.inputs)]));
  mapScales = drawMap(byId("map"), { across: axis("e_d"), up: axis("p_d"), coils: coils.values(), chosen: coil(state.point) });
}

// A click near a tested coil chooses that coil.
function chooseCoil(across, up) {
  const { x, y } = mapScales;
  const isNear = ({ inputs: at }) => Math.hypot(x.position(at.get("e_d")) - across, y.position(at.get("p_d")) - up) < 8;
  const near = [...allRows.values()].flat().find(isNear)?.inputs;
  choose([
    ["p_d", near?.get("p_d") ?? rounded(y.value(up), 3)],
    ["e_d", near?.get("e_d") ?? rounded(x.value(across), 3)],
  ]);
}

function chooseAlongAxis(across) {
  choose([[state.axis.name, roundedFor(state.axis, chartScales.x.value(across))]]);
}

function holdAxes(isHeld) {
  state.held = isHeld ? new Map(state.point) : null;
  choose();
}

// The notes that hold at this point, and not at every one.
function localNotes({ note }) {
  const rest = FACTS.standing.reduce((text, standing) => text.replace(standing, ""), note);
  const untyped = [...state.point].filter(([, value]) => Number.isNaN(value)).map(([name]) => `${name} needs a number`);
  return untyped.length ? untyped : rest.split("; ").filter(Boolean);
}

function headline(support) {
  if (support === "data") return "Among the fitted data.";
  if (support === "extrapolation") return "Extrapolation: do not rely on this value.";
  if (support === "") return "No value here.";
  return state.output.fits.length ? "No real data near: from a correlation." : "From a correlation, within its range.";
}

function valueTexts({ value, low, high }) {
  if (!Number.isFinite(value)) return ["–", "–"];
  const digits = digitsToTell(low, high);
  return [padded(value, Math.max(digits, 4)), `${padded(low, digits)} to ${padded(high, digits)}`];
}

function showReading(answer) {
  const { name, unit } = state.output;
  const found = reading(answer, state.output);
  const [value, interval] = valueTexts(found);
  byId("value").textContent = `${name} = ${value} ${unit}`;
  byId("interval").textContent = `90% interval: ${interval}`;
  byId("meaning").textContent = state.output.meaning;
  const { regime, tsp, tsp_class } = answer.all;
  const tags = [];
  if (FACTS.limits && regime) tags.push(regime);
  if (FACTS.classes && tsp_class) tags.push(`TSP ${shown(tsp, 3)}: ${tsp_class}`);
  byId("tags").replaceChildren(...tags.map((text) => element("span", { class: "tag" }, text)));
  const reasons = localNotes(found).filter((note) => !state.output.unrelated.includes(note)).join("; ");
  byId("verdict").title = reasons;
  byId("verdict").className = `verdict ${found.support || "none"}`;
  const text = element("span", {}, element("strong", {}, headline(found.support)), reasons && ` (${reasons})`);
  byId("verdict").replaceChildren(text);
}

function showDetails(answer) {
  const { output } = state;
  const tableRow = (tag, texts) => element("tr", {}, ...texts.map((text) => element(tag, {}, text)));
  const lines = FACTS.outputs.map((entry) => {
    const found = reading(answer, entry);
    return tableRow("td", [withUnit(entry), ...valueTexts(found), found.support, entry.source]);
  });
  byId("table").replaceChildren(tableRow("th", ["Output", "Value", "90% interval", "Support", "Source"]), ...lines);
  const { regime, Re_cl, Re_ct } = answer.all;
  const notes = localNotes(answer.all);
  if (FACTS.limits && regime) {
    notes.push(`Laminar flow ends at Re = ${shown(Re_cl, 3)}, and turbulent flow begins at ${shown(Re_ct, 3)}`);
  }
  notes.push(...FACTS.baselines);
  byId("notes").replaceChildren(...notes.map((text) => element("li", {}, `${text}.`)));
  const about = output.about.map((text) => element("p", {}, text));
  if (FACTS.limits) about.push(element("p", {}, FACTS.limits));
  byId("about").replaceChildren(...about);
}

function show() {
  const answer = answerAt(state.point);
  refreshers.forEach((refresh) => refresh(answer));
  showReading(answer);
  showDetails(answer);
  if (hasChart) showChart(answer);
  if (FACTS.classes) showMap();
}

function showWarnings() {
  const count = FACTS.warnings.length;
  byId("cautions").hidden = !count;
  byId("cautions").open = window.innerWidth > 832; // on a phone they would push the chart out of sight
  byId("cautions").append(
    element("summary", {}, count === 1 ? "The fit has a warning" : `The fit has ${count} warnings`),
    element("ul", {}, ...FACTS.warnings.map((text) => element("li", {}, text))),
  );
}

// On a phone the chart is pinned to the top, and a control that has the focus must not lie behind it.
function keepInSight({ target }) {
  const hidden = byId("pinned").getBoundingClientRect().bottom + 8 - (target.closest(".control") ?? target).getBoundingClientRect().top;
  const isPinned = getComputedStyle(byId("pinned")).position === "sticky";
  if (isPinned && hidden > 0 && target.matches(":focus-visible") && target.closest("#controls, #key")) window.scrollBy(0, -hidden);
}

function start() {
  byId("summary").textContent = FACTS.summary;
  showWarnings();
  byId("controls").append(...inputControls());
  byId("outputs").append(...FACTS.outputs.map(outputButton));
  byId("outputs").hidden = FACTS.outputs.length === 1;
  byId("classes").hidden = !FACTS.classes;
  if (hasChart && FACTS.inputs.length > 1) {
    byId("tools").append(...axisControls(), ...keepControls());
    byId("kept").append(...KEPT_SLOTS.map(keptLine));
  }
  if (hasChart) onPointing(byId("chart"), { scales: () => chartScales, choose: chooseAlongAxis, hold: holdAxes });
  onPointing(byId("map"), { scales: () => mapScales, choose: chooseCoil, hold: holdAxes });
  // Browsers limit how often an address may change, so it follows the end of a drag, and not each move.
  for (const kind of ["change", "keyup", "pointerup", "click"]) document.addEventListener(kind, writeAddress);
  document.addEventListener("input", ({ target }) => target.type === "text" && writeAddress());
  document.addEventListener("focusin", (event) => requestAnimationFrame(() => keepInSight(event)));
  window.addEventListener("resize", () => choose());
  window.addEventListener("pageshow", () => choose()); // after Back, a browser may refill the boxes unasked
  window.addEventListener("hashchange", () => {
    readAddress();
    choose();
  });
  readAddress();
  show();
}

if (typeof document !== "undefined") start();
