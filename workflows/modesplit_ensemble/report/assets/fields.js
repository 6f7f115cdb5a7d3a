// The member chooser and the time slider. frames.py describes the data.
const data = readData("frames");
const slider = document.getElementById("time");
const chosen = { name: data.names[0], point: data.start, pair: data.pair, sides: [], time: Infinity };
let times = [];
let latestRequest = 0;

function menu(name, labels, selected, choose) {
  const select = element("select", { name }, ...labels.map((label) => new Option(label)));
  select.selectedIndex = selected;
  select.addEventListener("change", () => {
    choose(select.selectedIndex);
    show();
  });
  return element("label", {}, name, select);
}

function duration(seconds) {
  const [unit, size] = data.clock;
  return `${Number((seconds / size).toPrecision(5))} ${unit}`;
}

function layOut() {
  const varied = [...data.dimensions.keys()].filter((n) => data.dimensions[n].labels.length > 1);
  const menus = varied
    .filter((n) => n !== chosen.pair)
    .map((n) => {
      const { name, labels } = data.dimensions[n];
      return menu(name, labels, chosen.point[n], (position) => (chosen.point[n] = position));
    });
  const field = data.names.indexOf(chosen.name);
  menus.unshift(menu("field", data.names, field, (n) => (chosen.name = data.names[n])));
  if (varied.length > 1) {
    const names = varied.map((n) => data.dimensions[n].name);
    menus.push(
      menu("side by side", names, varied.indexOf(chosen.pair), (n) => {
        chosen.pair = varied[n];
        layOut();
      }),
    );
  }
  document.getElementById("chooser").replaceChildren(...menus);

  const pair = data.dimensions[chosen.pair];
  // The chosen member is always one of the two. It is the one that the reader picked last.
  chosen.sides = pair ? [0, chosen.point[chosen.pair] || 1] : [0];
  const panes = chosen.sides.map((position, side) => {
    const choose = (n) => (chosen.sides[side] = chosen.point[chosen.pair] = n);
    const heading = pair ? menu(pair.name, pair.labels, position, choose) : "";
    const canvas = element("canvas", { role: "img" });
    const save = element("button", { className: "save" }, "Save figure");
    return element("figure", { className: "pane" }, heading, canvas, element("p"), element("figcaption", {}, save));
  });
  document.getElementById("panes").replaceChildren(...panes);
}

// The last frame that is not later than the chosen time. A statistic has one frame and no time.
async function frameOf(field, time) {
  const record = field.times.length ? field.times.findLastIndex((own) => own <= time) : 0;
  if (record < 0) return null;
  const packed = Uint8Array.from(atob(field.levels), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const levels = new Uint8Array(await new Response(stream).arrayBuffer());
  const size = levels.length / field.ranges.length, [low, high] = field.ranges[record];
  const values = Array.from(levels.subarray(record * size, (record + 1) * size), (level) =>
    level ? low + ((level - 1) / 254) * (high - low) : NaN,
  );
  const isLastState = field.lastLabel !== null && record === field.ranges.length - 1;
  const label = isLastState ? field.lastLabel : field.label;
  const outline = data.outlines[isLastState ? field.lastOutline : field.outline];
  return { field, outline, label, values, low, high, isLastState, time: field.times[record] };
}

function sharedScale(frames) {
  let low = Math.min(...frames.map((frame) => frame.low));
  let high = Math.max(...frames.map((frame) => frame.high));
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (frames[0].field.signed) [low, high] = [-size, size];
  return high - low > 1e-10 * size ? [low, high] : [low - (size || 1) / 10, high + (size || 1) / 10];
}

function remark(point, frame, time) {
  const words = [];
  if (frame?.isLastState) {
    words.push(`This is its last finite state, at ${duration(frame.time)}, on a scale of its own.`);
  } else if (frame) {
    if (frame.time !== time) words.push(`Shown at ${duration(frame.time)}, its latest record.`);
  } else if (point && data.members[point.member]) {
    words.push(`It has no ${chosen.name} at this time.`);
  } else if (!point) {
    words.push("The page has no room for this member; open_ensemble reads it.");
  }
  if (point && point.status !== "ok") words.push(`Status ${point.status}: ${point.reason}`);
  if (point?.warning) words.push(`Warning: ${point.warning}`);
  return words.join(" ");
}

async function show() {
  const request = ++latestRequest, panes = document.getElementById("panes");
  panes.setAttribute("aria-busy", "true");
  const places = chosen.sides.map((position) => chosen.point.map((own, n) => (n === chosen.pair ? position : own)));
  const points = places.map((place) => data.points[place]);
  const fields = points.map((point) => data.members[point?.member]?.[chosen.name]);
  times = [...new Set(fields.flatMap((field) => field?.times ?? []))].sort((a, b) => a - b);
  const position = Math.max(0, times.findLastIndex((own) => own <= chosen.time));
  const time = times[position];
  Object.assign(slider, { max: Math.max(0, times.length - 1), value: position, disabled: !times.length });
  const frames = await Promise.all(fields.map((field) => field && frameOf(field, time)));
  if (request !== latestRequest) return;

  const sound = frames.filter((frame, side) => frame && points[side].status === "ok");
  const scaling = sound.length ? sound : frames.filter((frame) => frame && !frame.isLastState);
  const scale = scaling.length ? sharedScale(scaling) : null;
  document.getElementById("clock").value = times.length ? duration(time) : "";
  [...panes.children].forEach((pane, side) => {
    const canvas = pane.querySelector("canvas"), frame = frames[side];
    const when = frame?.time === undefined ? [] : [`${frame.isLastState ? "last finite state, " : ""}${duration(frame.time)}`];
    const settings = data.dimensions.map(({ name, labels }, n) => {
      const label = labels[places[side][n]];
      return Number.isNaN(Number(label)) ? label : `${name} ${label}`;
    });
    const footnote = [...settings, ...when].join(", ");
    drawFrame(canvas, frame, frame?.isLastState ? sharedScale([frame]) : scale, data.colours, footnote);
    pane.dataset.name = `${chosen.name} ${footnote}`.replace(/[^\w.]+/g, "-");
    pane.querySelector(".save").disabled = !frame;
    const span = frame && [frame.low, frame.high].map((value) => value.toPrecision(4)).join(" to ");
    canvas.title = frame ? `${frame.label}, from ${span} (${frame.field.units})` : "";
    pane.querySelector("p").textContent = remark(points[side], frame, time);
  });
  panes.setAttribute("aria-busy", "false");
}

slider.addEventListener("input", () => {
  chosen.time = times[slider.value] ?? Infinity;
  show();
});
layOut();
show();
