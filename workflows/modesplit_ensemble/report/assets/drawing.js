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

// Rectangles along the two axes. It returns each axis's label and range.
function fillRectangles(pen, field, styleOf) {
  const [across, up] = field.axes;
  const snapped = (place) => (edge) => Math.round(place(edge) * SHARPNESS) / SHARPNESS;
  const xs = edges(across.values).map(snapped(linear(extent(across.values), BOX.left, BOX.right)));
  const ys = edges(up.values).map(snapped(linear(extent(up.values), BOX.bottom, BOX.top)));
  for (let j = 0; j < up.values.length; j++) {
    for (let i = 0; i < across.values.length; i++) {
      pen.fillStyle = styleOf(j * across.values.length + i);
      pen.fillRect(xs[i], ys[j], xs[i + 1] - xs[i], ys[j + 1] - ys[j]);
    }
  }
  return field.axes.map(({ label, values }) => ({ label, range: extent(values) }));
}

// The ranges of an outline's axes, with one of them widened if a map is to keep its shape.
function rangesOf({ axes, aspect }) {
  const spans = axes.map(({ range }) => range[1] - range[0]);
  const shapes = [1, aspect], side = Math.max(spans[0], spans[1] * aspect);
  return axes.map(({ range }, n) => {
    const margin = aspect ? (side / shapes[n] - spans[n]) / 2 : 0;
    return [range[0] - margin, range[1] + margin];
  });
}

// The cells at their true positions, from the corners that packed_cells.py packs.
function fillOutline(pen, field, outline, styleOf) {
  const ranges = rangesOf(outline), columns = field.axes[0].values.length;
  const places = [linear(ranges[0], BOX.left, BOX.right), linear(ranges[1], BOX.bottom, BOX.top)];
  const [xs, ys] = outline.axes.map(({ range, corners }, axis) => {
    const bytes = new DataView(Uint8Array.from(atob(corners), (letter) => letter.charCodeAt(0)).buffer);
    const value = linear([0, 2 ** 16 - 1], ...range);
    return Array.from({ length: bytes.byteLength / 2 }, (_, n) => places[axis](value(bytes.getUint16(2 * n, true))));
  });
  pen.fillStyle = outline.isSection ? MISSING : "white";
  pen.fillRect(BOX.left, BOX.top, BOX.right - BOX.left, BOX.bottom - BOX.top);
  pen.lineWidth = 0.5; // A thin stroke closes the seams between the cells.
  pen.lineJoin = "round";
  for (let n = 0; n < columns * field.axes[1].values.length; n++) {
    const first = n + Math.floor(n / columns), style = styleOf(n);
    if (outline.isSection && style === MISSING) continue;
    pen.beginPath();
    for (const corner of [first, first + 1, first + columns + 2, first + columns + 1]) {
      pen.lineTo(xs[corner], ys[corner]);
    }
    pen.closePath();
    pen.fillStyle = pen.strokeStyle = style;
    pen.fill();
    pen.stroke();
  }
  return outline.axes.map(({ label }, n) => ({ label, range: ranges[n] }));
}

function drawMap(pen, { field, outline, values }, scale, colours) {
  const level = linear(scale, 0, colours.length - 1);
  const styles = colours.map((colour) => `rgb(${colour})`);
  const styleOf = (n) =>
    Number.isNaN(values[n]) ? MISSING : styles[Math.round(Math.min(Math.max(level(values[n]), 0), colours.length - 1))];
  const [across, up] = outline ? fillOutline(pen, field, outline, styleOf) : fillRectangles(pen, field, styleOf);
  const bar = pen.createLinearGradient(0, BOX.bottom, 0, BOX.top);
  styles.forEach((style, n) => bar.addColorStop(n / (styles.length - 1), style));
  pen.fillStyle = bar;
  pen.fillRect(BAR.left, BOX.top, BAR.right - BAR.left, BOX.bottom - BOX.top);
  drawAxes(pen, across.range, across.label, up.range, up.label);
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
  else drawMap(pen, frame, scale, colours[field.colours]);
  write(pen, `${frame.label} (${field.units})`, WIDTH / 2, 18, "center");
  write(pen, footnote, WIDTH / 2, HEIGHT - 14, "center");
}
