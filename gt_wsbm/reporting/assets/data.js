// The fit, and what the reader has chosen to see of it.
const ARRAYS = {
  uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array,
  int8: Int8Array, int16: Int16Array, int32: Int32Array,
  float32: Float32Array, float64: Float64Array,
};

function unpack(value) {
  if (value?.packed) {
    const text = atob(value.bytes);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    return new ARRAYS[value.packed](bytes.buffer);
  }
  if (value && typeof value === "object" && typeof value[0] !== "string") {
    for (const key of Object.keys(value)) value[key] = unpack(value[key]);
  }
  return value;
}

const fit = unpack(JSON.parse(byId("data").textContent));
fit.font = `${fit.font ? `"${CSS.escape(fit.font)}", ` : ""}system-ui, "Segoe UI", Arial, sans-serif`;

// A weight of -1 counts edges, and a layer of -1 pools all. The anchor is a node of the selected
// group, by which the selection follows a change of level.
const choice = {
  level: fit.menu[0].key,
  weight: fit.weights.length ? 0 : -1,
  layer: -1,
  edgeColors: "weight",
  nodeColors: "group",
  measure: fit.measure,
  search: "",
  anchor: null,
  pinned: false,
};

function addMembers(level, below) {
  level.groupOf = below ? below.groupOf.map((group) => level.parents[group]) : level.parents;
  let start = 0;
  level.members = Array.from(level.sizes, (size) => level.typical.subarray(start, (start += size)));
}

// A level's layout places the nodes, and has the tree that is drawn with them. The fit's levels
// share one. Main groups need not nest in those, so each number of them has its own, over level 0.
fit.levels.forEach((level, height) => {
  addMembers(level, fit.levels[height - 1]);
  Object.assign(level, { layout: fit.layout, above: fit.levels[height + 1] });
});
fit.layout.tree = fit.levels;
for (const level of fit.mains) {
  addMembers(level, fit.levels[0]);
  level.layout.tree = [{ ...fit.levels[0], ...level.finest }, level];
}

const levelOf = (key) => [...fit.mains, ...fit.levels].find((level) => level.key === key);
const LEVELS = new Map(fit.menu.map((entry) => [entry.key, Object.assign(levelOf(entry.key), entry)]));
const shownLevel = () => LEVELS.get(choice.level);
const shownLayout = () => shownLevel().layout;
// As in "Group 3 at level 0".
const levelPhrase = () => (fit.mains.includes(shownLevel()) ? `among the ${shownLevel().title}` : `at level ${choice.level}`);
const shownWeight = () => fit.weights[choice.weight];
const selectedGroup = () => (choice.anchor === null ? null : shownLevel().groupOf[choice.anchor]);
const pinnedNode = () => (choice.pinned ? choice.anchor : null);
const valueOf = (annotation, node) => annotation?.values[annotation.codes[node]] ?? "";
// A bare number would be taken for a group's, so it gets a word before it.
const worded = (text, kind) => (/^-?\d+(\.\d+)?$/.test(text) ? `${kind} ${text}` : text);
const labelOf = (node) => (fit.labelled ? worded(valueOf(fit.annotations[0], node), fit.annotations[0].title) : "");

// A group's label and its share if it has one, or else its most typical member and how many more.
function captionParts(group) {
  const { labels, members } = shownLevel();
  if (labels?.share[group] > 0.5) return [labels.text[group], ` (${percent(labels.share[group])})`];
  const others = members[group].length - 1;
  return [worded(fit.names[members[group][0]], "node"), others ? ` +${amount(others)}` : ""];
}

const groupCaption = (group) => captionParts(group).join("");

// The text may be cut, but never what follows it.
function shortCaption(group, size, room) {
  const [text, suffix] = captionParts(group);
  return shorten(text, size, room - textWidth(suffix, size)) + suffix;
}

function viewCaption() {
  const layer = fit.layers.length && (choice.layer < 0 ? "all layers" : worded(fit.layers[choice.layer], "layer"));
  const group = choice.anchor !== null && `group ${selectedGroup()} selected`;
  return [shownLevel().title, shownWeight()?.name, layer, group].filter(Boolean).join(" · ");
}

function describeConfidence(node) {
  const { confidence } = shownLevel();
  if (!confidence) return "";
  const sure = `${percent(confidence.own[node] / 1000)} sure`;
  return confidence.rival[node] ? `${sure}; ${otherGroup(node)} ${percent(confidence.rival[node] / 1000)}` : sure;
}

function otherGroup(node) {
  const other = shownLevel().confidence.other[node];
  return other < 0 ? "a group that this fit lacks" : `group ${other}`;
}

const inLayer = (edge) => choice.layer < 0 || fit.edges.layers[edge] === choice.layer;

// Of the stored edges of the chosen layer, the first few that touch any of those nodes.
function edgesAt(nodes, most = Infinity) {
  const { sources, targets } = fit.edges;
  const chosen = new Uint8Array(fit.names.length);
  for (const node of nodes) chosen[node] = 1;
  const found = [];
  for (let edge = 0; edge < sources.length && found.length < most; edge++) {
    if ((chosen[sources[edge]] || chosen[targets[edge]]) && inLayer(edge)) found.push(edge);
  }
  return found;
}

// A large network's page holds the heaviest edges only by the first weight and in all layers, or not at all.
function edgesTitle() {
  const isHeld = { all: true, first: choice.weight === 0 && choice.layer < 0 }[fit.edges.ranked];
  return isHeld && shownWeight() && !shownWeight().categories ? "Heaviest edges" : "Some edges";
}

// A node's heaviest edges, each as the other end, an arrow and the weight.
function heaviestEdges(node) {
  const { sources, targets, heaviest } = fit.edges;
  const weight = shownWeight();
  const size = (edge) => (weight && !weight.categories ? Math.abs(weight.values[edge]) || 0 : 0);
  return edgesAt([node])
    .sort((a, b) => size(b) - size(a))
    .slice(0, heaviest)
    .map((edge) => {
      const leaves = sources[edge] === node;
      const value = weight?.values[edge];
      const layer = choice.layer < 0 && fit.layers[fit.edges.layers?.[edge]];
      return {
        other: leaves ? targets[edge] : sources[edge],
        arrow: fit.directed ? (leaves ? "→" : "←") : "—",
        text: [weight && (weight.categories?.[value] ?? amount(value)), layer && `(${layer})`].filter(Boolean).join(" "),
      };
    });
}
