// Draws the pageData of page.go. Points are shaded balls in a depth buffer, which needs no WebGL.
"use strict";
const element = id => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const canvas = element("view"), context = canvas.getContext("2d", { willReadFrequently: true }); // its pixels stay off the GPU

const bytes = text => Uint8Array.from(atob(text), c => c.charCodeAt(0));
const floats = text => new Float32Array(bytes(text).buffer);
const channels = colour => [1, 3, 5].map(i => parseInt(colour.slice(i, i + 2), 16));
const fixed = floats(data.Fixed), before = floats(data.Before), after = floats(data.After);

// A look's colours are three bytes for each point, or three for all.
const painted = (painting, meaning) => ({ ...painting, moving: bytes(painting.Colours), fixed: [150, 150, 150], fixedSize: 0.5, meaning: meaning + " The fixed set is grey." });
const looks = {
  Set: { moving: channels(data.MovingColour), fixed: channels(data.FixedColour), fixedSize: 1, meaning: "Fixed is blue and moving orange. Where they agree, the colours mingle." },
  Origin: painted(data.Origin, "A moving point keeps the colour of where it started. Slide back and forth: each part should land on its like."),
  Stretch: painted(data.Stretch, "The most that lengths along the moving set change, apart from its overall scale." + (data.Stretch.Folds ? " Black marks folds." : "")),
  Distance: {
    ...painted(data.Distance), fixed: bytes(data.Missed.Colours), fixedSize: 1,
    meaning: "To the other set's nearest point once registered, in the fixed set's units. Warm colours are moving points; blue is what the fit missed of the fixed set.",
  },
};
const chosen = () => looks[document.querySelector("[name=colour]:checked").value];

// The camera: its rows are right, up and towards the viewer. Zoom is in shorter sides of the canvas.
let rows, centre, zoom, firstZoom;
const dot = (u, v) => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
const cross = (u, v) => [0, 1, 2].map(k => u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]);
const side = () => Math.min(canvas.clientWidth, canvas.clientHeight);

const fittingZoom = () => 0.85 / (side() * Math.max(data.Extent[0] / canvas.clientWidth, data.Extent[1] / canvas.clientHeight) || 1);

function reset() {
  rows = data.Axes.map(axis => [0, 1, 2].map(k => +(k === axis)));
  if (data.FromBehind) rows[0] = rows[0].map(v => -v);
  rows.push(cross(...rows));
  centre = [0, 0, 0];
  zoom = firstZoom = fittingZoom();
  redraw();
}

// spacingOf estimates the distance between points in the first view, from the cells that they cover.
function spacingOf(set) {
  const cell = 1 / 40, covered = new Set(), [right, up] = data.Axes;
  for (let i = 0; i < set.length; i += 3) covered.add(Math.floor(set[i + right] / cell) * 4096 + Math.floor(set[i + up] / cell));
  return cell * Math.sqrt(covered.size / (set.length / 3));
}
const spacing = Math.max(spacingOf(fixed), spacingOf(after));

// turn mixes two of the camera's rows by an angle.
function turn(a, b, angle) {
  const c = Math.cos(angle), s = Math.sin(angle), u = rows[a], v = rows[b];
  rows[a] = u.map((_, k) => c * u[k] + s * v[k]);
  rows[b] = u.map((_, k) => c * v[k] - s * u[k]);
}

function drag(dx, dy, pans) {
  if (pans || data.Flat) {
    centre = centre.map((v, k) => v + (dy * rows[1][k] - dx * rows[0][k]) / (zoom * side()));
  } else {
    turn(0, 2, 4 * dx / side());
    turn(1, 2, -4 * dy / side());
  }
  redraw();
}

// magnify keeps the place that is x, y pixels from the middle where it is.
function magnify(factor, x = 0, y = 0) {
  drag(-x, -y, true);
  zoom = Math.min(1e4, Math.max(1e-2, zoom * factor));
  drag(x, y, true);
}

// ball lists the pixels of a ball, each as x, y, height and brightness.
function ball(radius) {
  const pixels = [], reach = Math.floor(radius);
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) {
      const height = Math.sqrt(radius * radius - x * x - y * y);
      if (height >= 0) pixels.push(x, y, height, data.Flat ? 1 : 0.88 + 0.14 * (height - 0.4 * (x + y)) / radius);
    }
  }
  return new Float32Array(pixels);
}

let image, depths;

// splat draws the points that lie a share t of the way from one set to another.
function splat(from, to, t, colours, radius, lift, scale) {
  const { width, height, data: pixels } = image, shape = ball(radius), step = colours.length > 3 ? 1 : 0, p = [0, 0, 0];
  for (let i = 0; i < from.length; i += 3) {
    for (let k = 0; k < 3; k++) p[k] = scale * ((1 - t) * from[i + k] + t * to[i + k] - centre[k]);
    const x = Math.round(width / 2 + dot(rows[0], p)), y = Math.round(height / 2 - dot(rows[1], p)), z = dot(rows[2], p) + lift;
    if (x < -radius || x > width + radius || y < -radius || y > height + radius) continue;
    for (let j = 0; j < shape.length; j += 4) {
      const px = x + shape[j], py = y + shape[j + 1], at = py * width + px;
      if (px < 0 || px >= width || py < 0 || py >= height || depths[at] >= z + shape[j + 2]) continue;
      depths[at] = z + shape[j + 2];
      for (let k = 0; k < 3; k++) pixels[4 * at + k] = colours[step * i + k] * shape[j + 3];
    }
  }
}

// shadeEdges darkens what lies well behind its neighbours on screen, which brings out the form.
function shadeEdges(reach) {
  const { width, data: pixels } = image, down = reach * width;
  for (let at = down; at < depths.length - down; at++) {
    if (depths[at] === -Infinity) continue;
    const gap = Math.max(depths[at - reach], depths[at + reach], depths[at - down], depths[at + down]) - depths[at];
    if (gap > reach) for (let k = 0; k < 3; k++) pixels[4 * at + k] *= 1 - 0.25 * Math.min(1, (gap - reach) / (16 * reach));
  }
}

// drawGuides draws the axes and a bar of a round length, in CSS pixels.
function drawGuides() {
  const bottom = canvas.clientHeight, perPixel = data.Unit / (zoom * side());
  context.font = "12px sans-serif";
  context.strokeStyle = context.fillStyle = "#555";
  context.textAlign = "center";
  context.beginPath();
  for (let k = 0; k < 3; k++) {
    const x = rows[0][k], y = -rows[1][k];
    context.moveTo(45, bottom - 45);
    context.lineTo(45 + 26 * x, bottom - 45 + 26 * y);
    if (Math.hypot(x, y) > 0.1) context.fillText("xyz"[k], 45 + 35 * x, bottom - 41 + 35 * y);
  }
  const power = 10 ** Math.floor(Math.log10(120 * perPixel)), length = power * [5, 2, 1].find(m => m * power <= 120 * perPixel);
  if (length > 0) {
    context.moveTo(100, bottom - 14);
    context.lineTo(100 + length / perPixel, bottom - 14);
    context.fillText(+length.toPrecision(1), 100 + length / perPixel / 2, bottom - 20);
  }
  context.stroke();
}

function draw() {
  const ratio = Math.min(devicePixelRatio, 2), width = Math.round(ratio * canvas.clientWidth), height = Math.round(ratio * canvas.clientHeight);
  if (!width || !height) return;
  if (image?.width !== width || image.height !== height) {
    Object.assign(canvas, { width, height });
    image = context.createImageData(width, height);
    depths = new Float32Array(width * height);
  }
  image.data.fill(255);
  depths.fill(-Infinity);
  const look = chosen(), scale = ratio * zoom * side();
  // Dots grow more slowly than the picture, so that zooming in parts them.
  const radius = ratio * Math.min(data.Flat ? 4 : 8, Math.max(1.5, (data.Flat ? 0.5 : 1.5) * spacing * side() * Math.sqrt(zoom * firstZoom)));
  // In a plane the moving dots lie on top, so each fixed dot is wider, and shows as a rim.
  const fixedRadius = data.Flat ? radius + 2 * ratio : Math.max(1, look.fixedSize * radius);
  if (element("showFixed").checked) splat(fixed, fixed, 0, look.fixed, fixedRadius, 0, scale);
  if (element("showMoving").checked) splat(before, after, +element("progress").value, look.moving, radius, data.Flat ? 2 * fixedRadius : 0, scale);
  if (!data.Flat) shadeEdges(Math.ceil(radius / 2));
  context.putImageData(image, 0, 0);
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  drawGuides();
}

let waiting = false;
function redraw() {
  if (!waiting) requestAnimationFrame(() => { waiting = false; draw(); });
  waiting = true;
}

function showKey() {
  const look = chosen();
  element("meaning").textContent = look.meaning;
  element("missedKey").hidden = look !== looks.Distance;
  element("key").style.visibility = look.Key ? "visible" : "hidden";
  element("low").textContent = look === looks.Distance ? "moving 0" : look.Low;
  element("high").textContent = look.High;
  if (look.Key) element("ramp").style.background = `linear-gradient(to right, ${look.Key})`;
}

function showTexts() {
  document.title = `${data.Verdict || "acpd"}: ${data.FixedName}`;
  if (data.Verdict) element("verdict").textContent = `The fit is ${data.Verdict}`;
  element("verdict").style.color = data.VerdictColour;
  for (const reason of data.Reasons) element("reasons").appendChild(document.createElement("li")).textContent = reason;
  for (const advice of data.Advice) element("advice").appendChild(document.createElement("p")).textContent = advice + ".";
  for (const link of data.Links ?? []) Object.assign(element("links").appendChild(document.createElement("a")), { href: link.Address, textContent: link.Text });
  element("missedRamp").style.background = `linear-gradient(to right, ${data.Missed.Key})`;
  element("missedHigh").textContent = data.Missed.High;
  element("fixedName").textContent = data.FixedName;
  element("movingName").textContent = data.MovingName;
  for (const line of data.Summary.split("\n")) {
    const row = element("summary").insertRow();
    for (const cell of line.split("\t")) row.insertCell().textContent = cell;
  }
  element("notes").textContent = [data.BeforeNote && `Before, the moving set is ${data.BeforeNote}.`, data.DimensionNote && `These are ${data.DimensionNote}.`].join(" ");
  element("help").textContent = (data.Flat ? "Drag, or press the arrows, to pan." : "Drag, or press the arrows, to turn; with Shift, to pan.") + " Scroll, pinch, or press + and − to zoom.";
}

const pointers = new Map();
canvas.onpointerdown = event => {
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, [event.clientX, event.clientY]);
};
canvas.onpointerup = canvas.onpointercancel = event => pointers.delete(event.pointerId);
canvas.onpointermove = event => {
  const last = pointers.get(event.pointerId), now = [event.clientX, event.clientY];
  if (!last) return;
  pointers.set(event.pointerId, now);
  const other = [...pointers.values()].find(p => p !== now), apart = p => Math.hypot(p[0] - other[0], p[1] - other[1]) || 1;
  if (other) magnify(apart(now) / apart(last));
  drag((now[0] - last[0]) / pointers.size, (now[1] - last[1]) / pointers.size, other || event.shiftKey || event.buttons > 1);
};
canvas.oncontextmenu = event => event.preventDefault();
canvas.onwheel = event => {
  event.preventDefault();
  magnify(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
};
document.onkeydown = event => {
  const step = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] }[event.key];
  const factor = { "+": 1.25, "=": 1.25, "-": 0.8 }[event.key];
  if (event.ctrlKey || event.metaKey || event.altKey || !step && !factor) return;
  if (step && event.target.matches("[type=range], [type=radio]")) return; // the arrows are theirs
  event.preventDefault();
  step ? drag(...step, event.shiftKey) : magnify(factor);
};
// Going back or forward restores the controls after this script has run, with no input event.
document.oninput = window.onpageshow = () => { showKey(); redraw(); };
element("reset").onclick = reset;
window.onresize = () => {
  [zoom, firstZoom] = [zoom / firstZoom * fittingZoom(), fittingZoom()];
  redraw();
};
document.querySelector(`[value=${data.Colouring}]`).defaultChecked = true;
showTexts();
showKey();
reset();
