// Curves that are kept for comparison. Each holds its number, colour and label until it is removed.

// The inputs that set a point's curve, such as "p_d = 1.2, e_d = 0.09".
function curveLabel(point) {
  const setting = [...point].filter(([name]) => name !== state.axis.name && state.output.inputs.includes(name));
  return setting.map(([name, value]) => `${name} = ${value}`).join(", ");
}

function whyNotKept() {
  const isSameCurve = (kept) => [...kept].every(([name, value]) => name === state.axis.name || value === state.point.get(name));
  if ([...state.kept.values()].some(isSameCurve)) return "Kept. Change an input to compare.";
  return state.kept.size === KEPT_SLOTS.length ? "Remove a kept curve to keep another." : "";
}

function keepControls() {
  const keep = button("Keep this curve", () => {
    const free = KEPT_SLOTS.find((slot) => !state.kept.has(slot));
    if (!whyNotKept()) state.kept.set(free, new Map(state.point));
  });
  keep.id = "keep";
  const reason = element("span", { class: "quiet", id: "keep-reason" });
  refreshers.push(() => {
    reason.textContent = whyNotKept();
    keep.setAttribute("aria-disabled", Boolean(whyNotKept())); // a disabled button would lose the focus
  });
  return [keep, reason];
}

// One line of the list under the chart: a kept curve's value at the chosen place, beside the current curve's.
function keptLine(slot) {
  const [label, value] = [element("span", { class: "label" }), element("span", { class: "reading" })];
  const remove = button("Remove", (event) => {
    if (event.detail > 1) return; // the next line has moved under a double click
    state.kept.delete(slot);
    document.getElementById("keep").focus({ preventScroll: true });
  });
  remove.setAttribute("aria-label", `Remove curve ${slot}`);
  const line = element("li", {}, swatch("line", { class: `curve kept kept${slot}` }), label, value, remove);
  refreshers.push((answer) => {
    line.hidden = !state.kept.has(slot);
    if (line.hidden) return;
    const { axis, output, point } = state;
    const own = reading(answerAt([...state.kept.get(slot), [axis.name, point.get(axis.name)]]), output);
    const change = 100 * (own.value / reading(answer, output).value - 1);
    const compared = output.log && Math.abs(change) >= 0.05 ? ` (${change > 0 ? "+" : "−"}${Math.abs(change).toFixed(1)}%)` : "";
    label.textContent = `${slot}: ${curveLabel(state.kept.get(slot))}`;
    value.textContent = `${output.name} = ${valueTexts(own)[0]}${compared}${own.support === "extrapolation" ? ", extrapolated" : ""}`;
  });
  return line;
}
