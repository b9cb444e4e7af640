// What the reader has chosen, the fitted rows, and the model's answers.

const SAMPLES = 160;
const REACH = 0.2; // how far a slider goes past its input's range, as a share of that range
const SAME = 0.01; // the relative difference within which a row has the chosen geometry
const NEAR = 0.15; // the same for a flow condition such as Pr, which no rig holds as still
const SUPPORTS = ["data", "correlation", "extrapolation", ""];
const KEPT_SLOTS = [1, 2, 3, 4, 5, 6]; // the style sheet has a colour for each
const ORIGINS = { cfd: "CFD" };

const inputs = new Map(FACTS.inputs.map((input) => [input.name, input]));
const state = {
  point: new Map(FACTS.inputs.map((input) => [input.name, input.start])),
  output: FACTS.outputs[0],
  axis: inputs.get(FACTS.sweep),
  kept: new Map(), // earlier points by their numbers, whose curves stay for comparison
  held: null, // during a drag, the point that the axes were drawn for
};

// The values that an axis covers: the input's range and some way beyond, or its correlation's range.
function extent(input) {
  let { low, high } = input;
  if (low === high && input.stated) [low, high] = input.stated;
  if (low === high) [low, high] = [low - (Math.abs(low) || 1) / 4, high + (Math.abs(high) || 1) / 4];
  const isLog = low > 0 && high / low > 3;
  const range = scale(low, high, isLog, 0, 1);
  const reach = Math.min(REACH, isLog ? Math.log(2) / Math.log(high / low) : REACH);
  const least = low >= 0 ? Math.max(range.value(-reach), low / 2) : range.value(-reach);
  return { low: least, high: range.value(1 + reach), isLog, title: withUnit(input) };
}

// A slider also reaches all of the correlation's range, unless that starts at 0 and would crowd the data together.
function sliderExtent(input) {
  if (!(input.stated?.[0] > 0)) return extent(input);
  return extent({ ...input, low: Math.min(input.low, input.stated[0]), high: Math.max(input.high, input.stated[1]) });
}

// An extent, widened to take in the chosen value. It holds still during a drag, which would else chase it.
function axisOf(input, base = extent(input)) {
  const value = (state.held ?? state.point).get(input.name);
  const fits = Number.isFinite(value) && (value > 0 || !base.isLog);
  return fits ? { ...base, low: Math.min(base.low, value), high: Math.max(base.high, value) } : base;
}

// A round value, with more digits where the range is narrow, as from 300.1 to 300.9 K.
function roundedFor(input, value) {
  const { low, high } = extent(input);
  return rounded(value, digitsToTell(low, high));
}

// The fitted rows of an output, each with its inputs as a Map.
function rowsOf({ rows, measured }) {
  const columns = (FACTS.rows[rows]?.inputs ?? []).filter(([name]) => inputs.has(name));
  return measured.map((value, i) => ({
    value,
    inputs: new Map(columns.map(([name, values]) => [name, values[i]])),
    geometry: String(FACTS.rows[rows].geometry[i]),
    origin: ORIGINS[FACTS.rows[rows].origin[i]] ?? FACTS.rows[rows].origin[i],
  }));
}

function isSame(name, a, b, tolerance = SAME) {
  const { low, high } = inputs.get(name);
  return a === b || Math.abs(a - b) <= tolerance * Math.min(Math.abs(b), 4 * (high - low));
}

// The tested geometries, each with its rows. Inputs that vary within one, such as Re and Pr, are no part of it.
function findGeometries(rows) {
  const byLabel = new Map(rows.map((row) => [row.geometry, []]));
  const varying = new Set();
  for (const row of rows) byLabel.get(row.geometry).push(row);
  for (const row of rows) {
    const [first] = byLabel.get(row.geometry);
    for (const [name, value] of row.inputs) if (!isSame(name, value, first.inputs.get(name))) varying.add(name);
  }
  const geometries = [...byLabel].map(([label, own]) => ({
    label,
    rows: own,
    inputs: [...own[0].inputs].filter(([name]) => !varying.has(name)),
  }));
  return { varying, geometries: geometries.filter((geometry) => geometry.inputs.length) };
}

const allRows = new Map(FACTS.outputs.map((output) => [output, rowsOf(output)]));
const allTested = new Map(FACTS.outputs.map((output) => [output, findGeometries(allRows.get(output))]));

// What was tested for the chosen output. One that has no rows of its own, such as tef, takes another's.
function tested() {
  return [state.output, ...FACTS.outputs].map((output) => allTested.get(output)).find((own) => own.geometries.length) ?? allTested.get(state.output);
}

// Whether each of these inputs, but for `free`, is as chosen.
function isAtPoint(values, free) {
  const { varying } = tested();
  const tolerance = (name) => (varying.has(name) && name !== FACTS.sweep ? NEAR : SAME);
  return [...values].every(([name, value]) => name === free || isSame(name, value, state.point.get(name), tolerance(name)));
}

// What `predict` gives at a point, and each fit's own support and note.
function answerAt(point) {
  const fits = [];
  return { all: predict(Object.fromEntries(point), fits), fits };
}

// One output of an answer, with the weakest support and the notes of what it rests on, and of nothing else.
function reading({ all, fits }, output) {
  const parts = output.fits.map((position) => fits[position] ?? all);
  const levels = parts.map((part) => part.support);
  if (output.is_published) levels.push(all.published_support ?? all.support);
  const value = all[output.name];
  const hasValue = Number.isFinite(value);
  return {
    value,
    low: all[`${output.name}_low`],
    high: all[`${output.name}_high`],
    support: hasValue ? SUPPORTS[Math.max(...levels.map((level) => SUPPORTS.indexOf(level)))] : "",
    note: hasValue && parts.length === 1 && !output.is_published ? parts[0].note : all.note,
  };
}

const curves = new Map(); // the latest answers along the axis, so that moving along a curve computes none

function curveThrough(point, across) {
  const others = [...point].filter(([name]) => name !== state.axis.name);
  const key = JSON.stringify([others, across]);
  if (!curves.has(key)) {
    if (curves.size > 20) curves.clear();
    const along = scale(across.low, across.high, across.isLog, 0, SAMPLES);
    const places = Array.from({ length: SAMPLES + 1 }, (_, i) => along.value(i));
    curves.set(key, places.map((at) => [at, answerAt([...others, [state.axis.name, at]])]));
  }
  return curves.get(key).map(([at, answer]) => ({ at, ...reading(answer, state.output) }));
}
