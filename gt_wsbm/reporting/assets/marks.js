// All of the drawing but its edges, as SVG: the tree, the band of groups, the nodes and their names.
const SMALLEST_NAME = 6;
const CONFIDENCE_KEYS = [
  [950, "#c3cad2", "95% or more"],
  [800, "#f2c14e", "80 to 95%"],
  [500, "#e8712b", "50 to 80%"],
  [0, "#8f1226", "below 50%"],
];
const TREE_LOOK = { stroke: fit.treeColor, "stroke-dasharray": "4 3", fill: "none" };

const byDegree = range(fit.names.length).sort((a, b) => fit.degrees[b] - fit.degrees[a]);
const showsConfidence = () => choice.nodeColors === "confidence" && Boolean(shownLevel().confidence);

function treeMarks(ring) {
  if (fit.twoSided) return null;
  const size = fit.levels[0].sizes.length > 150 * ring.zoom || ring.size < 500 ? 3 : 6;
  let [lines, squares] = ["", ""];
  ring.layout.tree.forEach((level, height, tree) => {
    const above = tree[height + 1];
    const side = level === shownLevel() ? 1.3 * size : 0.7 * size;
    for (const group of level.order) {
      const [x, y] = ring.groupPoint(level, group);
      lines += `M${rounded([x, y])}L${rounded(above ? ring.groupPoint(above, above.parents[group]) : ring.centre)}`;
      squares += `M${rounded([x - side / 2, y - side / 2])}h${side}v${side}h${-side}Z`;
    }
  });
  return [
    shape("path", { d: lines, ...TREE_LOOK, "stroke-width": size / 5 }),
    shape("path", { d: squares, fill: fit.treeColor, stroke: "#ffffff", "stroke-width": size / 9 }),
  ];
}

// Says of each place along the ring whether it is free, and then takes it.
function placeKeeper(ring) {
  const taken = new Map();
  return (angle, room) => {
    const place = (angle + 10 * ring.isLeft(angle)) * ring.radian;
    const slot = Math.floor(place / room);
    for (let near = slot - 1; near <= slot + 1; near++) {
      if (Math.abs(taken.get(near) - place) < room) return false;
    }
    taken.set(slot, place);
    return true;
  };
}

function turned(ring, angle, radius, turn) {
  return { transform: `translate(${rounded(ring.point(angle, radius))}) rotate(${((turn * 180) / Math.PI).toFixed(1)})` };
}

// One stretch takes the Tab key, and the arrow keys lead to the others.
function bandMarks(ring, focused) {
  const level = shownLevel();
  const { groups, starts, stops } = level.stretches;
  const [isFree, middle] = [placeKeeper(ring), ring.radius + (BAND.from + BAND.to) / 2];
  const stretches = range(groups.length).map((index) => {
    const group = groups[index];
    return shape("path", {
      d: ring.band(starts[index], stops[index]),
      fill: level.colors[group],
      stroke: group === selectedGroup() ? INK : null,
      "stroke-width": 1.6,
      role: "button",
      tabindex: index === focused ? 0 : -1,
      "aria-label": `Group ${group}`,
      "aria-pressed": group === selectedGroup(),
      "data-group": group,
      "data-stretch": index,
      "data-key": `stretch ${index}`,
    });
  });
  const length = (index) => stops[index] - starts[index] + 10 * (groups[index] === selectedGroup());
  const digits = String(level.sizes.length - 1).length;
  const numbers = range(groups.length).sort((a, b) => length(b) - length(a)).map((index) => {
    const [group, angle] = [groups[index], (starts[index] + stops[index]) / 2];
    if (!ring.shows(ring.point(angle, middle)) || !isFree(angle, 11)) return null;
    const [out, color, room] = [ring.outwards(angle), level.colors[group], (stops[index] - starts[index]) * ring.radian];
    const along = !fit.twoSided && room > 7 * digits + 4;
    const turn = along ? out + (Math.sin(out) > 0 ? -Math.PI : Math.PI) / 2 : out + Math.PI * (Math.cos(out) < 0);
    const width = Math.max(5.8 * String(group).length + 2, BAND.to - BAND.from);
    return shape(
      "g",
      turned(ring, angle, middle, turn),
      !along && shape("rect", { x: -width / 2, y: -5, width, height: 10, fill: color }),
      writing(group, 0, 0, along ? 10.5 : 9, "middle", { fill: inkOn(color), "font-weight": 600 }),
    );
  });
  return [stretches, shape("g", { "pointer-events": "none", "aria-hidden": true }, numbers)];
}

// Of nodes that share a pixel, one is drawn: the least certain, if that is what the colours show.
function nodeMarks(ring, lit) {
  const { confidence, colors, groupOf } = shownLevel();
  const doubt = showsConfidence() ? (node) => CONFIDENCE_KEYS.findIndex(([least]) => confidence.own[node] >= least) : () => 0;
  const priority = (node) => doubt(node) + 10 * Boolean(lit?.has(node));
  const chosen = new Map();
  for (const node of ring.byAngle) {
    const pixel = Math.floor((ring.layout.angles[node] * ring.radian) / 1.2);
    if (!chosen.has(pixel) || priority(node) > priority(chosen.get(pixel))) chosen.set(pixel, node);
  }
  const dots = new Map();
  for (const node of [...chosen.values()].sort((a, b) => priority(a) - priority(b))) {
    const point = ring.nodePoint(node);
    if (!ring.shows(point)) continue;
    const look = JSON.stringify({
      stroke: showsConfidence() ? CONFIDENCE_KEYS[doubt(node)][1] : colors[groupOf[node]],
      "stroke-width": Math.min(clamp(0.9 * ring.step(ring.layout.angles[node]), 3.2, 10) + 1.5 * doubt(node), 11).toFixed(1),
      opacity: !lit || lit.has(node) ? 1 : 0.25,
    });
    dots.set(look, `${dots.get(look) ?? ""}M${rounded(point)}h0.01`);
  }
  return [...dots].map(([look, d]) => shape("path", { d, "stroke-linecap": "round", class: "nodes", ...JSON.parse(look) }));
}

// All the names if they fit. Otherwise as many as do: the wanted ones first, and then the hubs'.
function nameMarks(ring, wanted, lit) {
  const [isFree, named, marks] = [placeKeeper(ring), new Set(), []];
  const radius = ring.radius + BAND.to + 4;
  const room = ring.zoom > 1 && !fit.twoSided ? 170 : ring.nameRoom;
  for (const nodes of room ? [wanted, byDegree] : []) {
    for (const node of nodes) {
      const angle = ring.layout.angles[node];
      const size = Math.min(ring.step(angle) * (fit.twoSided ? 1 : radius / ring.radius), 12);
      const crowded = size < SMALLEST_NAME;
      if (named.has(node) || (crowded && !(fit.named && isFree(angle, 10.5)))) continue;
      named.add(node);
      if (!ring.shows(ring.point(angle, radius), 100)) continue;
      const out = ring.outwards(angle);
      const [flipped, height] = [Math.cos(out) < 0, crowded ? 9.5 : size];
      const look = { ...turned(ring, angle, radius, out + Math.PI * flipped), opacity: !lit || lit.has(node) ? null : 0.3, "data-node": node };
      marks.push(writing(shorten(fit.names[node], height, room), 0, 0, height.toFixed(1), flipped ? "end" : "start", look));
    }
  }
  return marks;
}

function sideTitles(ring) {
  const title = (text, side) =>
    writing(shorten(text, 14, ring.size / 2.4), ring.centre[0] + (side ? 1 : -1) * ring.radius, 12, 14, "middle", { "font-weight": 600 });
  return fit.twoSided && [shape("rect", { width: ring.size, height: 24, fill: "#ffffff" }), fit.sideTitles.map(title)];
}
