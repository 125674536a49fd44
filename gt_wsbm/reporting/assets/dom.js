// Elements and numbers. Users' text only ever enters the page as text.
const INK = "#1f2429";
const SVG = "http://www.w3.org/2000/svg";

const byId = (id) => document.getElementById(id);
const range = (count) => Array.from({ length: count }, (_, index) => index);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const rounded = (point) => point.map((value) => value.toFixed(1));

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 2 });

function amount(value) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  const extreme = size >= 1e15 || (size > 0 && size < 1e-4);
  const text = extreme ? value.toExponential(2) : (size >= 100 ? WHOLE : SHORT).format(value + 0);
  return text.replace("-", "−");
}

const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;

// Only all is 100%, and only none is 0%.
function percent(share) {
  if (!Number.isFinite(share)) return "–";
  return `${clamp(Math.round(100 * share), Number(share > 0), 100 - Number(share < 1))}%`;
}

// Not `target.onkeydown = …`: such a handler cancels the event whenever it happens to return false.
function listen(target, handlers) {
  for (const [type, handler] of Object.entries(handlers)) target.addEventListener(type, handler);
}

// A function among the attributes listens for the event of that name.
function filled(made, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(key, value);
    else if (value !== undefined && value !== null) made.setAttribute(key, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child || child === 0) made.append(child);
  }
  return made;
}

const element = (name, attributes, ...children) =>
  filled(document.createElement(name), attributes, children);
const shape = (name, attributes, ...children) =>
  filled(document.createElementNS(SVG, name), attributes, children);
const note = (...children) => element("span", { class: "note" }, children);

function fill(parent, ...children) {
  parent.replaceChildren();
  filled(parent, {}, children);
}

const swatch = (color) => element("span", { class: "swatch", style: `background: ${color}` });
const channels = (color) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));

function inkOn(color) {
  const [red, green, blue] = channels(color);
  return 0.3 * red + 0.59 * green + 0.11 * blue > 140 ? INK : "#ffffff";
}

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, size) {
  ruler.font = `${size}px ${fit.font}`;
  return ruler.measureText(text).width;
}

function shorten(text, size, room) {
  const letters = [...text.replace(/[\p{Cc}\ufffe\uffff]/gu, " ")].slice(0, 80);
  while (letters.length > 2 && textWidth(letters.join(""), size) > room) letters.splice(-2, 2, "…");
  return letters.join("");
}

function writing(text, x, y, size, anchor = "start", more = {}) {
  const look = { x, y, dy: "0.35em", "font-size": size, "text-anchor": anchor, fill: INK };
  return shape("text", { ...look, ...more }, text);
}

// Runs something that replaces elements, and gives the focus to the successor of its holder.
function keepingFocus(change) {
  const holder = document.activeElement;
  const home = holder.closest("[data-home]");
  change();
  if (holder.isConnected || !home) return;
  const successor = [...home.querySelectorAll("[data-key]")].find(
    (each) => each.dataset.key === holder.dataset.key,
  );
  (successor ?? home).focus({ preventScroll: true });
}

// Beside a point of its figure, and always inside the window.
function showTip(tip, x, y, ...lines) {
  fill(tip, lines.filter(Boolean).map((line) => element("div", {}, line)));
  tip.hidden = !tip.firstChild;
  if (tip.hidden) return;
  const box = tip.parentElement.getBoundingClientRect();
  const left = clamp(x + 14, 4 - box.left, document.documentElement.clientWidth - box.left - tip.offsetWidth - 4);
  const fitsBelow = box.top + y + 18 + tip.offsetHeight < innerHeight;
  const top = fitsBelow ? y + 18 : Math.max(y - 14 - tip.offsetHeight, -box.top);
  Object.assign(tip.style, { left: `${left}px`, top: `${top}px` });
}

function pointIn(figure, event) {
  const box = figure.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

// The first position in a rising array whose value is not below the given one.
function bisect(values, value) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The rows with the largest keys, from the top down, without sorting all by a function.
function largest(rows, key, limit) {
  const keys = new Float64Array(rows.length);
  rows.forEach((row, place) => {
    const value = -key(row);
    keys[place] = Number.isNaN(value) ? Number.MAX_VALUE : value;
  });
  const last = keys.slice().sort()[Math.min(limit, keys.length) - 1];
  const [ahead, tied] = [[], []];
  keys.forEach((value, place) => {
    if (value < last) ahead.push(place);
    else if (value === last && tied.length < limit) tied.push(place);
  });
  ahead.sort((a, b) => keys[a] - keys[b]);
  return [...ahead, ...tied].slice(0, limit).map((place) => rows[place]);
}
