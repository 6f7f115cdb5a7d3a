// Error against cost. The page draws it, so that it follows the controls and fits any screen.
// plots/error_against_cost.py decides what it shows.
const FONT = 13, LETTER = 0.56 * FONT, LEGEND_LINE = 24, MOST_NAMED = 12;
// Matplotlib's markers, as regular polygons: the corners, and the direction of one in degrees.
const POLYGONS = {
  o: [24, 0], s: [4, 45], "^": [3, -90], D: [4, 0], v: [3, 90], "<": [3, 180], ">": [3, 0], p: [5, -90],
};

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function polygon(marker, radius, attributes) {
  const [corners, turn] = POLYGONS[marker], reach = radius * (1 + 1 / corners);
  const points = Array.from({ length: corners }, (_, n) => {
    const angle = Math.PI * (turn / 180 + (2 * n) / corners);
    return [Math.cos(angle), Math.sin(angle)].map((part) => (reach * part).toFixed(1));
  });
  return shape("polygon", { points: points.join(" "), "stroke-width": 1.5, ...attributes });
}

const SYMBOLS = {
  member: ({ marker, colour, fill }) =>
    polygon(marker, 4.2, { stroke: colour, fill: colour, "fill-opacity": fill }),
  excluded: () => shape("path", { d: "M-4-4L4 4M-4 4L4-4", stroke: "#9aa5b1", "stroke-width": 1.5 }),
  warning: () => polygon("^", 9, { stroke: WARNING, fill: "none", "stroke-width": 1.2 }),
  recommended: () => shape("circle", { r: 11, stroke: INK, fill: "none", "stroke-width": 2.2 }),
  front: (d = "M-12 0H12") => shape("path", { d, stroke: GREY, fill: "none" }),
  tolerance: (d = "M-12 0H12") => shape("path", { d, stroke: INK, "stroke-dasharray": "2 3" }),
};

function placed(x, y, attributes, ...children) {
  return shape("g", { transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})`, ...attributes }, ...children);
}

function caption(text, x, y, anchor = "middle", attributes = {}) {
  return shape("text", { x, y, dy: "0.35em", "text-anchor": anchor, fill: INK, ...attributes }, text);
}

function shortened(text, room) {
  const most = Math.floor(room / LETTER);
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

// A logarithmic axis round some positive values, with at most so many ticks.
function logarithmic(values, from, to, most) {
  const [least, greatest] = [Math.min, Math.max].map((pick) => Math.log10(values.reduce((a, b) => pick(a, b))));
  const margin = Math.max(0.1 * (greatest - least), 0.1), [low, high] = [least - margin, greatest + margin];
  const powers = Array.from({ length: Math.ceil(high) - Math.floor(low) }, (_, n) => Math.floor(low) + n);
  const within = (factors) =>
    powers
      .flatMap((power) => factors.map((factor) => Number(`${factor}e${power}`)))
      .filter((value) => Math.log10(value) >= low && Math.log10(value) <= high);
  const ticks = [[1, 1.5, 2, 3, 4, 5, 6, 8], [1, 2, 5], [1, 3]].map(within).find((own) => own.length <= most)
    ?? within([1]).filter((_, n, all) => n % Math.ceil(all.length / most) === 0);
  const place = linear([low, high], from, to);
  return { place: (value) => place(Math.log10(value)), ticks };
}

function tickText(value) {
  if (!value || (value >= 1e-3 && value < 1e5)) return String(value);
  const [factor, power] = value.toExponential().split("e").map(Number);
  const raised = [...String(power)].map((letter) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[letter] ?? "⁻").join("");
  return `${factor === 1 ? "" : `${factor}×`}10${raised}`;
}

function drawLegend(svg, entries, width, top) {
  let [x, y] = [0, top];
  for (const [symbol, whole] of entries) {
    const text = shortened(whole, width - 44), room = 44 + LETTER * text.length;
    if (x && x + room > width) [x, y] = [0, y + LEGEND_LINE];
    svg.append(placed(x + 14, y, { class: "key" }, symbol, caption(text, 18, 0, "start")));
    x += room;
  }
  return y + LEGEND_LINE;
}

// Each name goes below its mark, or above it, or is left to the mark's tooltip if both are taken.
function drawNames(svg, names, box) {
  const taken = [];
  for (const { text: whole, x, y, weight } of names) {
    const text = shortened(whole, box.right - box.left), half = (LETTER * text.length) / 2;
    const middle = Math.min(Math.max(x, box.left + half), box.right - half);
    const free = (level) => taken.every(([a, b, c]) => Math.abs(a - middle) > half + c || Math.abs(b - level) > FONT);
    const level = [y + 21, y - 21].find(free);
    if (level === undefined) continue;
    taken.push([middle, level, half]);
    const halo = { stroke: "white", "stroke-width": 3, "paint-order": "stroke", "pointer-events": "none" };
    svg.append(caption(text, middle, level, "middle", { "font-size": FONT - 1, "font-weight": weight, ...halo }));
  }
}

function drawScatter(holder, { choices, keys, costLabel }, measure, tolerance, recommended) {
  const width = Math.max(holder.clientWidth, 280);
  const box = { left: 72, right: width - 8, top: 8, bottom: Math.min(0.9 * width, 380) };
  const { shown, errors } = measure;
  if (!shown.length) return holder.replaceChildren(`No member has both a cost and ${measure.name}.`);
  const across = logarithmic(shown.map((n) => choices[n].cost), box.left, box.right, width / 90);
  // An error of 0, such as the baseline's own, has a tick of its own below all the others.
  const floor = shown.reduce((least, n) => Math.min(least, errors[n] || Infinity), tolerance) / 4;
  const up = logarithmic([tolerance, ...shown.map((n) => errors[n] || floor)], box.bottom, box.top, 8);
  if (shown.some((n) => !errors[n])) up.ticks = [0, ...up.ticks.filter((value) => value > 2 * floor)];
  const at = (n) => [across.place(choices[n].cost), up.place(errors[n] || floor)];
  const svg = shape("svg", { role: "img", "aria-label": `${measure.name} against cost`, "font-size": FONT, "font-family": "sans-serif" });
  const rule = (d, stroke) => shape("path", { d, stroke, fill: "none" });

  svg.append(shape("rect", { width: "100%", height: "100%", fill: "white" }));
  for (const value of across.ticks) {
    const x = across.place(value), anchor = x > width - 24 ? "end" : "middle";
    svg.append(rule(`M${x} ${box.top}V${box.bottom}`, "#e4e7eb"), caption(tickText(value), x, box.bottom + 14, anchor));
  }
  for (const value of up.ticks) {
    const y = up.place(value || floor);
    svg.append(rule(`M${box.left} ${y}H${box.right}`, "#e4e7eb"), caption(tickText(value), box.left - 6, y, "end"));
  }
  const upright = { transform: "rotate(-90)" };
  svg.append(
    rule(`M${box.left} ${box.top}V${box.bottom}H${box.right}`, GREY),
    caption(shortened(costLabel, width - box.left), (box.left + box.right) / 2, box.bottom + 36),
    caption(shortened(measure.label, box.bottom), -(box.top + box.bottom) / 2, 9, "middle", upright),
    ...measure.fronts.map((front) => SYMBOLS.front(`M${front.map(at).join("L")}`)),
    SYMBOLS.tolerance(`M${box.left} ${up.place(tolerance)}H${box.right}`),
  );

  const kindsOf = (n) => [
    choices[n].objection ? "excluded" : "member",
    ...(choices[n].warning ? ["warning"] : []),
    ...(recommended.includes(n) ? ["recommended"] : []),
  ];
  // The excluded members are drawn first, so that they hide no other.
  for (const n of shown.toSorted((a, b) => !choices[a].objection - !choices[b].objection)) {
    const lines = [
      choices[n].label,
      `${measure.label}: ${general(errors[n], 3)}`,
      choices[n].objection && `Excluded: ${choices[n].objection}`,
    ];
    const symbols = kindsOf(n).map((kind) => SYMBOLS[kind](choices[n].style));
    const tooltip = shape("title", {}, lines.filter(Boolean).join("\n"));
    svg.append(placed(...at(n), { class: `mark ${kindsOf(n).join(" ")}` }, ...symbols, tooltip));
  }
  const ringed = recommended.filter((n) => shown.includes(n));
  const named = (weight, word) => (n) => ({ text: choices[n][word], x: at(n)[0], y: at(n)[1], weight });
  const others = (shown.length <= MOST_NAMED ? shown : measure.fronts.flat()).filter((n) => !ringed.includes(n));
  drawNames(svg, [...ringed.map(named("bold", "name")), ...others.map(named("normal", "position"))], box);

  const kinds = new Set(shown.flatMap(kindsOf));
  if (measure.fronts.some((front) => front.length > 1)) kinds.add("front");
  const meanings = { excluded: "excluded", warning: "has a warning", front: "front", recommended: "recommended" };
  const entries = [
    ...keys.map(({ style, label }) => [SYMBOLS.member(style), label]),
    ...Object.keys(meanings).filter((kind) => kinds.has(kind)).map((kind) => [SYMBOLS[kind](), meanings[kind]]),
    [SYMBOLS.tolerance(), `tolerance, ${general(tolerance)}`],
  ];
  svg.setAttribute("viewBox", `0 0 ${width} ${drawLegend(svg, entries, width, box.bottom + 66)}`);
  holder.replaceChildren(svg);
}
