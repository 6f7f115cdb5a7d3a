// The member chooser and the time slider. frames.py describes the data.
const data = JSON.parse(document.getElementById("frames").textContent);
const slider = document.getElementById("time");
const chosen = { name: data.names[0], point: data.start, pair: data.pair, sides: [], time: Infinity };
let times = [];
let latestRequest = 0;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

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
  const end = Math.max(...times);
  const [size, unit] = end > 10 * 86400 ? [86400, "days"] : end >= 7200 ? [3600, "h"] : [1, "s"];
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
  chosen.sides = pair ? [0, chosen.point[chosen.pair] || 1] : [0];
  const panes = chosen.sides.map((position, side) => {
    const heading = pair ? menu(pair.name, pair.labels, position, (n) => (chosen.sides[side] = n)) : "";
    const canvas = element("canvas", { role: "img" });
    return element("div", { className: "pane" }, heading, canvas, element("p"));
  });
  document.getElementById("panes").replaceChildren(...panes);
}

// The last frame that is not later than the chosen time.
async function frameOf(field, time) {
  const record = field.times.findLastIndex((own) => own <= time);
  if (record < 0) return null;
  const packed = Uint8Array.from(atob(field.levels), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const levels = new Uint8Array(await new Response(stream).arrayBuffer());
  const size = levels.length / field.times.length, [low, high] = field.ranges[record];
  const values = Array.from(levels.subarray(record * size, (record + 1) * size), (level) =>
    level ? low + ((level - 1) / 254) * (high - low) : NaN,
  );
  return { field, values, low, high, time: field.times[record] };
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
  if (frame) {
    if (frame.time !== time) words.push(`Shown at ${duration(frame.time)}, its latest record.`);
  } else if (point && data.members[point.member]) {
    words.push(`It has no ${chosen.name} at this time.`);
  } else if (!point) {
    words.push("The page has no room for this member; open_ensemble reads it.");
  }
  if (point && point.status !== "ok") words.push(`Status ${point.status}: ${point.reason}`);
  return words.join(" ");
}

async function show() {
  const request = ++latestRequest, panes = document.getElementById("panes");
  panes.setAttribute("aria-busy", "true");
  const points = chosen.sides.map(
    (position) => data.points[chosen.point.map((own, n) => (n === chosen.pair ? position : own))],
  );
  const fields = points.map((point) => data.members[point?.member]?.[chosen.name]);
  times = [...new Set(fields.flatMap((field) => field?.times ?? []))].sort((a, b) => a - b);
  const position = Math.max(0, times.findLastIndex((own) => own <= chosen.time));
  const time = times[position];
  Object.assign(slider, { max: Math.max(0, times.length - 1), value: position });
  const frames = await Promise.all(fields.map((field) => field && frameOf(field, time)));
  if (request !== latestRequest) return;

  const sound = frames.filter((frame, side) => frame && points[side].status === "ok");
  const scaling = sound.length ? sound : frames.filter(Boolean);
  const scale = scaling.length ? sharedScale(scaling) : null;
  document.getElementById("clock").value = times.length ? duration(time) : "";
  [...panes.children].forEach((pane, side) => {
    const canvas = pane.querySelector("canvas"), frame = frames[side];
    drawFrame(canvas, frame, scale, data.colours);
    const span = frame && [frame.low, frame.high].map((value) => value.toPrecision(4)).join(" to ");
    canvas.title = frame ? `${frame.field.label}, from ${span} (${frame.field.units})` : "";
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
