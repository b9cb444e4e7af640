// The reader's choices are kept in the page's address, so that Back, a reload and a link all show the same answer.
// Such as #Re=2000&p_d=1.2&.output=Nu&.against=Re&.kept1=...

function pointFrom(parameters) {
  const valueOf = ({ name, levels, start }) => {
    const text = parameters.get(name);
    if (levels.length) return levels.includes(text) ? text : start;
    // What is no number gives no value, rather than that of another point.
    return text === null ? start : Number(text.trim() || NaN);
  };
  return new Map(FACTS.inputs.map((input) => [input.name, valueOf(input)]));
}

function readAddress() {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const against = inputs.get(parameters.get(".against"));
  state.point = pointFrom(parameters);
  state.output = FACTS.outputs.find(({ name }) => name === parameters.get(".output")) ?? FACTS.outputs[0];
  state.axis = against && !against.levels.length ? against : inputs.get(FACTS.sweep);
  state.kept.clear();
  for (const slot of KEPT_SLOTS) {
    const kept = parameters.get(`.kept${slot}`);
    if (kept !== null) state.kept.set(slot, pointFrom(new URLSearchParams(kept)));
  }
}

function writeAddress() {
  const parameters = new URLSearchParams([...state.point, [".output", state.output.name], [".against", state.axis.name]]);
  for (const [slot, point] of state.kept) parameters.set(`.kept${slot}`, new URLSearchParams([...point]));
  try {
    if (location.hash !== `#${parameters}`) history.replaceState(null, "", `#${parameters}`);
  } catch {
    // A mail program's preview may forbid it. The page works all the same.
  }
}
