// One frame of a field on a canvas: a map with its colour bar, or a line if it has one axis.
const WIDTH = 500, HEIGHT = 436, SHARPNESS = 2;
const BOX = { left: 74, right: 400, top: 34, bottom: 360 };
const BAR = { left: 412, right: 426 };
const MISSING = "#bcc3cb";

// Round values within a range, each with its text.
function ticks([low, high]) {
  const rough = (high - low) / 6, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-6), count = Math.floor(high / step + 1e-6) - first + 1;
  return Array.from({ length: count }, (_, n) => {
    const value = Number(((first + n) * step).toPrecision(12));
    const plain = !value || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6);
    return [value, (plain ? String(value) : value.toExponential()).replaceAll("-", "−")];
  });
}

// The boundaries of the cells around some points.
function edges(points) {
  if (points.length === 1) return [points[0] - 0.5, points[0] + 0.5];
  const inner = points.slice(1).map((point, n) => (point + points[n]) / 2);
  return [2 * points[0] - inner[0], ...inner, 2 * points.at(-1) - inner.at(-1)];
}

function extent(points) {
  const bounds = edges(points);
  return [Math.min(...bounds), Math.max(...bounds)];
}

function write(pen, text, x, y, align, turned = false) {
  pen.save();
  Object.assign(pen, { fillStyle: INK, textAlign: align, textBaseline: "middle" });
  pen.translate(x, y);
  if (turned) pen.rotate(-Math.PI / 2);
  pen.fillText(text, 0, 0, WIDTH - 30);
  pen.restore();
}

function verticalTicks(pen, range, x, side) {
  const place = linear(range, BOX.bottom, BOX.top);
  for (const [value, text] of ticks(range)) {
    pen.fillRect(x, place(value) - 0.5, 4 * side, 1);
    write(pen, text, x + 7 * side, place(value), side > 0 ? "left" : "right");
  }
}

function drawAxes(pen, xRange, xLabel, yRange, yLabel) {
  Object.assign(pen, { fillStyle: INK, strokeStyle: INK, lineWidth: 0.7 });
  pen.strokeRect(BOX.left, BOX.top, BOX.right - BOX.left, BOX.bottom - BOX.top);
  const place = linear(xRange, BOX.left, BOX.right);
  for (const [value, text] of ticks(xRange)) {
    pen.fillRect(place(value) - 0.5, BOX.bottom, 1, 4);
    write(pen, text, place(value), BOX.bottom + 15, "center");
  }
  verticalTicks(pen, yRange, BOX.left, -1);
  write(pen, xLabel, (BOX.left + BOX.right) / 2, BOX.bottom + 38, "center");
  write(pen, yLabel, 10, (BOX.top + BOX.bottom) / 2, "center", true);
}

function drawMap(pen, field, values, scale, colours) {
  const [across, up] = field.axes;
  const snapped = (place) => (edge) => Math.round(place(edge) * SHARPNESS) / SHARPNESS;
  const xs = edges(across.values).map(snapped(linear(extent(across.values), BOX.left, BOX.right)));
  const ys = edges(up.values).map(snapped(linear(extent(up.values), BOX.bottom, BOX.top)));
  const level = linear(scale, 0, colours.length - 1);
  const styles = colours.map((colour) => `rgb(${colour})`);
  values.forEach((value, n) => {
    const i = n % across.values.length, j = Math.floor(n / across.values.length);
    const shade = Math.round(Math.min(Math.max(level(value), 0), colours.length - 1));
    pen.fillStyle = Number.isNaN(value) ? MISSING : styles[shade];
    pen.fillRect(xs[i], ys[j], xs[i + 1] - xs[i], ys[j + 1] - ys[j]);
  });
  const bar = pen.createLinearGradient(0, BOX.bottom, 0, BOX.top);
  styles.forEach((style, n) => bar.addColorStop(n / (styles.length - 1), style));
  pen.fillStyle = bar;
  pen.fillRect(BAR.left, BOX.top, BAR.right - BAR.left, BOX.bottom - BOX.top);
  drawAxes(pen, extent(across.values), across.label, extent(up.values), up.label);
  verticalTicks(pen, scale, BAR.right, 1);
}

function drawLine(pen, field, values, [low, high]) {
  const [across] = field.axes, range = [low - (high - low) / 20, high + (high - low) / 20];
  const x = linear(extent(across.values), BOX.left, BOX.right);
  const y = linear(range, BOX.bottom, BOX.top);
  pen.save();
  pen.beginPath();
  pen.rect(BOX.left, BOX.top, BOX.right - BOX.left, BOX.bottom - BOX.top);
  pen.clip();
  pen.beginPath();
  values.forEach((value, n) => {
    const point = [x(across.values[n]), Math.min(Math.max(y(value), -10 * HEIGHT), 10 * HEIGHT)];
    if (Number.isNaN(values[n - 1] ?? NaN)) pen.moveTo(...point);
    pen.lineTo(...point);
  });
  Object.assign(pen, { strokeStyle: "#0072b2", lineWidth: 2 });
  pen.stroke();
  pen.restore();
  drawAxes(pen, extent(across.values), across.label, range, field.units);
}

// Without a frame, this leaves the canvas blank. The footnote tells a saved picture's member and time.
function drawFrame(canvas, frame, scale, colours, footnote) {
  Object.assign(canvas, { width: WIDTH * SHARPNESS, height: HEIGHT * SHARPNESS });
  if (!frame) return;
  const pen = canvas.getContext("2d"), { field, values } = frame;
  pen.scale(SHARPNESS, SHARPNESS);
  pen.fillStyle = "white";
  pen.fillRect(0, 0, WIDTH, HEIGHT);
  pen.font = "13px system-ui, sans-serif";
  if (field.axes.length === 1) drawLine(pen, field, values, scale);
  else drawMap(pen, field, values, scale, colours[field.colours]);
  write(pen, `${frame.label} (${field.units})`, WIDTH / 2, 18, "center");
  write(pen, footnote, WIDTH / 2, HEIGHT - 14, "center");
}
