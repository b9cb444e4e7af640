// Drawing: elements, axes, and the chart of an output along the swept input.
// Text reaches the page only as text nodes, never as markup.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const DIGIT_WIDTH = 7.7; // pixels, in the widest of the usual fonts

function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function shape(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function withUnit({ name, unit }) {
  return unit ? `${name} [${unit}]` : name;
}

// Maps values from low to high onto positions from start to end, and back.
function scale(low, high, isLog, start, end) {
  const [forward, backward] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const span = forward(high) - forward(low);
  return {
    low,
    high,
    isLog,
    start,
    end,
    position: (value) => start + ((forward(value) - forward(low)) / span) * (end - start),
    value: (position) => backward(forward(low) + ((position - start) / (end - start)) * span),
  };
}

function ticks({ low, high, isLog }, most) {
  if (isLog && high / low > 4) {
    const first = Math.floor(Math.log10(low));
    const decades = Math.ceil(Math.log10(high)) - first;
    for (const factors of [[1, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]]) {
      const all = Array.from({ length: decades + 1 }, (_, i) => factors.map((factor) => factor * 10 ** (first + i)));
      const inside = all.flat().filter((value) => value >= low && value <= high);
      if (inside.length <= most) return inside;
      if (factors.length === 1) return inside.filter((_, i) => i % Math.ceil(inside.length / most) === 0);
    }
  }
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map((factor) => factor * decade).find((size) => (high - low) / size <= most) ?? decade;
  const all = Array.from({ length: most + 1 }, (_, i) => (Math.ceil(low / step) + i) * step);
  return all.filter((value) => value <= high);
}

function tickText(value) {
  return shown(value, 9);
}

// An empty plot in `holder`. What is added to `area` is cut off at its frame.
function plot(holder, height, across, up) {
  const width = Math.max(holder.clientWidth, 200);
  const [right, top, bottom] = [width - 6, 8, height - 36];
  const y = scale(up.low, up.high, up.isLog, bottom, top);
  const levels = ticks(y, Math.max(4, Math.floor((bottom - top) / 34)));
  // Room for four characters at least, so that the frame seldom moves with a slider.
  const left = 24 + DIGIT_WIDTH * Math.max(4, ...levels.map((value) => tickText(value).length));
  const x = scale(across.low, across.high, across.isLog, left, right);
  const box = { x: left, y: top, width: right - left, height: bottom - top };
  const backdrop = shape("svg", { ...box, viewBox: Object.values(box).join(" ") });
  const area = backdrop.cloneNode();
  const svg = shape("svg", { width, height, role: "img", "aria-label": `${up.title} against ${across.title}` }, backdrop);
  for (const value of ticks(x, Math.max(4, Math.floor(box.width / 62)))) {
    const [at, text] = [x.position(value), tickText(value)];
    svg.append(shape("line", { class: "grid", x1: at, x2: at, y1: top, y2: bottom }));
    // Cut off at the edge, 30000 would read as 3000.
    const fits = at + (DIGIT_WIDTH * text.length) / 2 < width;
    if (fits) svg.append(shape("text", { x: at, y: bottom + 16, "text-anchor": "middle" }, text));
  }
  for (const value of levels) {
    const at = y.position(value);
    svg.append(shape("line", { class: "grid", x1: left, x2: right, y1: at, y2: at }));
    svg.append(shape("text", { x: left - 5, y: at + 4, "text-anchor": "end" }, tickText(value)));
  }
  const title = { class: "axis-title", "text-anchor": "middle" };
  svg.append(area, shape("rect", { class: "frame", ...box }));
  svg.append(shape("text", { ...title, x: (left + right) / 2, y: height - 4 }, across.title));
  svg.append(shape("text", { ...title, transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }, up.title));
  holder.replaceChildren(svg);
  return { x, y, backdrop, area };
}

function pointsText(points) {
  const limited = (position) => Math.min(Math.max(position, -1e4), 1e4).toFixed(1);
  return points.map((point) => point.map(limited).join(",")).join(" ");
}

// Calls `choose` with the values under the pointer, on a click in the frame and during a drag that began there.
// `scales` gives the plot's present scales. `hold` is told when a drag begins and ends.
function onPointing(holder, { scales, choose, hold }) {
  let isInFrame = false;
  const place = (event) => {
    const { left, top } = holder.getBoundingClientRect();
    const { x, y } = scales();
    const [across, up] = [event.clientX - left, event.clientY - top];
    const inside = [Math.min(Math.max(across, x.start), x.end), Math.min(Math.max(up, y.end), y.start)];
    return { inside, isInside: inside[0] === across && inside[1] === up };
  };
  holder.addEventListener("pointerdown", (event) => {
    isInFrame = place(event).isInside;
    if (!isInFrame) return;
    holder.setPointerCapture(event.pointerId); // the drawing is replaced during a drag
    hold(true);
  });
  holder.addEventListener("pointermove", (event) => isInFrame && event.buttons === 1 && choose(...place(event).inside));
  holder.addEventListener("pointerup", (event) => isInFrame && choose(...place(event).inside));
  holder.addEventListener("lostpointercapture", () => {
    isInFrame = false;
    hold(false);
  });
}

// Neighbouring samples of one kind. Each run takes in the next one's first sample, so that the curve has no gap.
function runs(samples, kindOf) {
  const found = [];
  for (const sample of samples) {
    const last = found.at(-1);
    if (last && Number.isFinite(sample.value)) last.samples.push(sample);
    if (!last || last.kind !== kindOf(sample)) found.push({ kind: kindOf(sample), samples: [sample] });
  }
  return found;
}

// The vertical range: the rows and the band where it can be trusted, and the curve as far as it stays near those.
function verticalRange(samples, rows, chosen, isLog) {
  const [forward, backward] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const trusted = samples.filter((sample) => sample.support !== "extrapolation");
  const finite = (values) => values.map(forward).filter(Number.isFinite);
  const curve = finite(samples.map((sample) => sample.value));
  const core = finite([...trusted.flatMap((s) => [s.low, s.high]), ...rows.map((row) => row.value), chosen.value]);
  if (core.length < 2) core.push(...curve);
  if (!core.length) core.push(0);
  let [low, high] = [Math.min(...core), Math.max(...core)];
  const reach = (high - low) / 2;
  low = Math.max(Math.min(low, ...curve), low - reach);
  high = Math.min(Math.max(high, ...curve), high + reach);
  const margin = Math.max(0.07 * (high - low), isLog ? 0.02 : 1e-3 * Math.abs(high)) || 1;
  return { low: backward(low - margin), high: backward(high + 1.4 * margin), isLog };
}

function drawRegimes({ x, y, backdrop }, limits) {
  const edges = [x.start, ...limits.map((limit) => Math.min(Math.max(x.position(limit), x.start), x.end)), x.end];
  ["laminar", "transition", "turbulent"].forEach((regime, i) => {
    const width = edges[i + 1] - edges[i];
    if (!(width > 0)) return;
    backdrop.append(shape("rect", { class: regime, x: edges[i], y: y.end, width, height: y.start - y.end }));
    const label = { x: edges[i] + width / 2, y: y.end + 15, "text-anchor": "middle" };
    if (width > 62) backdrop.append(shape("text", label, regime));
  });
}

// A curve with its band. One that was kept has a class `look`, and no band.
function drawCurve({ x, y, area }, samples, look = "") {
  const kindOf = (sample) => (!Number.isFinite(sample.value) ? "none" : sample.support === "extrapolation" ? "beyond" : "");
  for (const run of runs(samples, kindOf).filter(({ kind }) => kind !== "none")) {
    const line = (key) => run.samples.map((sample) => [x.position(sample.at), y.position(sample[key])]);
    const outline = [...line("low"), ...line("high").reverse()];
    if (!look) area.append(shape("polygon", { class: `band ${run.kind}`, points: pointsText(outline) }));
    area.append(shape("polyline", { class: `curve ${run.kind} ${look}`, points: pointsText(line("value")) }));
  }
}

// `kept` maps numbers to curves. Gives the scales.
function drawChart(holder, { across, output, samples, kept, rows, chosen, limits }) {
  const height = Math.round(Math.min(Math.max(0.58 * holder.clientWidth, 200), 420));
  const up = { ...verticalRange([...samples, ...[...kept.values()].flat()], rows, chosen, output.log), title: withUnit(output) };
  const drawing = plot(holder, height, across, up);
  const { x, y, area } = drawing;
  if (limits) drawRegimes(drawing, limits);
  kept.forEach((curve, slot) => drawCurve(drawing, curve, `kept kept${slot}`));
  drawCurve(drawing, samples);
  for (const row of [...rows].sort((a, b) => a.matches - b.matches)) {
    const look = { class: `row ${row.matches ? "" : "other"} ${row.isHollow ? "hollow" : ""}`, r: row.matches ? 3.8 : 2.4 };
    const place = { cx: x.position(row.at), cy: y.position(row.value) };
    area.append(shape("circle", { ...look, ...place }, shape("title", {}, row.text)));
  }
  const at = x.position(chosen.at);
  if (Number.isFinite(at)) area.append(shape("line", { class: "cursor", x1: at, x2: at, y1: y.start, y2: y.end }));
  if (Number.isFinite(at + chosen.value)) {
    area.append(shape("circle", { class: "chosen", r: 6.5, cx: at, cy: y.position(chosen.value) }));
  }
  return { x, y };
}

// A small picture of a line, a band or a point, for a legend.
function swatch(tag, look) {
  const places = { line: { x1: 0, x2: 22, y1: 6, y2: 6 }, rect: { width: 22, height: 12 }, circle: { cx: 11, cy: 6, r: 3.8 } };
  return shape("svg", { width: 22, height: 12, "aria-hidden": true }, shape(tag, { ...places[tag], ...look }));
}

function drawLegend(holder, origin, hollowOrigin) {
  const entries = [
    ["model", swatch("line", { class: "curve" })],
    ["90% interval", swatch("rect", { class: "band" })],
    ["extrapolation", swatch("line", { class: "curve beyond" })],
  ];
  if (origin) {
    entries.push([`${origin}, at or near these inputs`, swatch("circle", { class: "row" })]);
    entries.push([`${origin}, at others`, swatch("circle", { class: "row other", r: 2.4 })]);
  }
  if (origin && hollowOrigin) entries.push([hollowOrigin, swatch("circle", { class: "row hollow" })]);
  holder.replaceChildren(...entries.map(([text, mark]) => element("span", {}, mark, text)));
}
