// Draws the numbers that content.py worked out. No rule of the game is here, and names are only set as text.
"use strict";
const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("content").textContent);
const { moments, ids, blues } = run;
const last = moments.length - 1;
const slider = byId("slider");
const MOST_LABELS = 50;
const MARGIN = 30;
let timer = null;

const sideOf = (row) => (row < blues ? "blue" : "red");
const chosen = () => [Number(byId("blue").value), Number(byId("red").value)];
const now = () => moments[slider.value];

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function drawMap() {
  const map = byId("map");
  const { fighters, missiles, lines } = now();
  const { width, height } = map.getBoundingClientRect();
  const [[west, south], [east, north]] = run.bounds;
  const fit = (pixels, km) => Math.max(pixels - 2 * MARGIN, 1) / Math.max(km, 1);
  const scale = Math.min(fit(width, east - west), fit(height, north - south));
  const place = ([x, y]) => [
    width / 2 + (x - (west + east) / 2) * scale,
    height / 2 - (y - (south + north) / 2) * scale,
  ];
  const shape = (tag, kind, points) => add(map, tag, { class: kind, points: points.map(place).join(" ") });
  const at = (point) => `translate(${place(point)})`;

  map.replaceChildren();
  shape("polygon", "arena", run.arena);
  for (const { name, points } of run.zones) {
    shape("polygon", "zone", points);
    const middle = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
    add(map, "text", { class: "small", transform: at(middle), "text-anchor": "middle" }, name);
  }
  for (const rows of lines) shape("polyline", "assignment blue", rows.map((row) => fighters[row]));
  for (const [x, y, side, target] of missiles) {
    shape("polyline", `flight ${side}`, [[x, y], fighters[target]]);
    add(map, "circle", { class: `missile ${side}`, transform: at([x, y]), r: 2.5 });
  }
  const crowded = ids.length > MOST_LABELS;
  fighters.forEach(([x, y, heading, alive, stock], row) => {
    const side = sideOf(row);
    const picked = Boolean(run.speedFactors) && chosen().includes(row);
    const kind = `fighter ${side}${alive ? "" : " down"}${picked ? " chosen" : ""}`;
    const group = add(map, "g", { class: kind, transform: at([x, y]), "data-row": row });
    add(group, "title", {}, `${ids[row]}, missiles left: ${stock}`);
    add(group, "circle", { r: crowded ? 7 : 13 });
    const transform = `rotate(${alive ? heading : 0}) scale(${crowded ? 0.6 : 1})`;
    add(group, "path", { d: alive ? run.symbols[side] : "M-4,-4L4,4M-4,4L4,-4", transform });
    if (picked || (alive && !crowded)) add(group, "text", { y: -14, "text-anchor": "middle" }, ids[row]);
  });
  const km = 10 ** Math.floor(Math.log10(Math.max(width, 1) / 3 / scale));
  add(map, "path", { class: "scale small", d: `M10,${height - 6}h${km * scale}` });
  add(map, "text", { class: "small", x: 10, y: height - 11 }, `${km} km`);
}

function showPair() {
  const { pairs, fighters, model } = now();
  const [blue, red] = chosen();
  const down = [blue, red].filter((row) => !fighters[row][3]).map((row) => `${ids[row]} is down.`);
  const cells = [blue * (ids.length - blues) + red - blues, (red - blues) * blues + blue];
  cells.forEach((cell, direction) => {
    const [distance, angle, threat] = atob(pairs[direction]).slice(3 * cell, 3 * cell + 3);
    const speed = atob(run.speedFactors[direction])[cell];
    [distance, angle, speed, threat].forEach((byte, row) => {
      const text = down.length ? "–" : (byte.charCodeAt(0) / 100).toFixed(2);
      byId("factors").rows[row].cells[direction + 1].textContent = text;
    });
  });
  const origin = model
    ? `The threat is as recorded under the model '${model}'. The factors are the built-in model's, and did not make it.`
    : "The three factors make the threat, by Kong's model.";
  byId("about").textContent = down.join(" ") || origin;
}

function show() {
  const { headline, clock, time } = now();
  byId("headline").textContent = headline;
  byId("clock").textContent = `${clock} of ${moments[last].clock}`;
  slider.setAttribute("aria-valuetext", clock);
  run.events.forEach(([when], index) => (eventItems[index].hidden = when > time));
  drawMap();
  if (run.speedFactors) showPair();
}

function pause() {
  clearInterval(timer);
  timer = null;
  byId("play").textContent = "Play";
}

function play() {
  if (now() === moments[last]) slider.value = 0;
  let time = now().time;
  let before = performance.now();
  byId("play").textContent = "Pause";
  show();
  timer = setInterval(() => {
    time += ((performance.now() - before) / 1000) * byId("speed").value;
    before = performance.now();
    const index = moments.findLastIndex((moment) => moment.time <= time);
    if (index === last) pause();
    if (moments[index] === now()) return;
    slider.value = index;
    show();
  }, 30);
}

const toggle = () => (timer === null ? play() : pause());
const firstFrom = (time) => moments.findIndex((moment) => moment.time >= time);

function jump(index) {
  pause();
  slider.value = index;
  show();
}

document.title = byId("name").textContent = `Skyalloc: ${run.name}`;
byId("note").textContent = run.note;
byId("pair").hidden = !run.speedFactors;
slider.max = last;
ids.forEach((name, row) => add(byId(sideOf(row)), "option", { value: row }, name));
const eventItems = run.events.map(([time, kind, side, text]) => {
  const x = `${(100 * firstFrom(time)) / Math.max(last, 1)}%`;
  add(byId("marks"), "line", { class: side, x1: x, x2: x, y1: kind === "hit" ? 0 : 8, y2: 12 });
  return add(byId("events"), "li", { class: side }, text);
});
for (const item of eventItems) byId("events").prepend(item);

byId("play").onclick = toggle;
byId("next").onclick = () => {
  const event = run.events.find(([time]) => time > now().time);
  jump(event ? firstFrom(event[0]) : last);
};
slider.oninput = () => jump(slider.value);
byId("blue").onchange = byId("red").onchange = show;
byId("map").onpointerdown = ({ target }) => {
  const row = target.closest(".fighter")?.dataset.row;
  if (row === undefined) return;
  byId(sideOf(row)).value = row;
  show();
};
document.onkeydown = (event) => {
  if (event.key !== " " || event.target.matches("button, select")) return;
  event.preventDefault();
  toggle();
};
new ResizeObserver(drawMap).observe(byId("map"));
show();
