// Numbers as people type them, and as they like to read them.

function rounded(value, digits = 4) {
  return Number(value.toPrecision(digits));
}

function shown(value, digits = 4) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  const short = rounded(value, digits);
  return size !== 0 && (size < 1e-4 || size >= 1e6) ? short.toExponential().replace("e+", "e") : String(short);
}

// With its trailing zeros, as in 0.200.
function padded(value, digits) {
  const text = value.toPrecision(digits);
  return text.includes("e") || Math.abs(value) < 1e-4 ? shown(value, digits) : text;
}

// The significant digits that tell the values between these two apart: three, or more if they are close.
function digitsToTell(low, high) {
  const closeness = Math.max(Math.abs(low), Math.abs(high)) / (high - low);
  return Number.isFinite(closeness) ? Math.min(Math.max(3, 2 + Math.ceil(Math.log10(closeness))), 9) : 3;
}

// The largest of ... 0.5, 1, 2, 5, 10 ... that is no more than `size`.
function roundStep(size) {
  const decade = 10 ** Math.floor(Math.log10(size));
  return decade * ([5, 2].find((factor) => factor * decade <= size) ?? 1);
}

// A typed number, with a decimal point or a decimal comma. Anything else is NaN.
// "1,500" can be read in two ways, and is taken as whichever is nearer to `usual`.
function typedNumber(typed, usual) {
  const text = typed.trim().replace("−", "-").replace(/(\d)[\s'](?=\d{3}(\D|$))/g, "$1");
  const readings = [];
  if (/^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(text)) readings.push(Number(text.replace(",", ".")));
  if (/^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text)) readings.push(Number(text.replaceAll(",", "")));
  if (/^[-+]?[1-9]\d{0,2}(\.\d{3})+,\d*$/.test(text)) readings.push(Number(text.replaceAll(".", "").replace(",", ".")));
  const distance = (value) => Math.abs(Math.log(Math.abs(value / (usual || 1))));
  return readings.sort((a, b) => distance(a) - distance(b))[0] ?? NaN;
}
