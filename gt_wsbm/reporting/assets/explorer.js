// Ties the circle, the side panel and the table to the controls.
const MEMBERS_AT_A_TIME = 2000;

const circle = new Circle();
const table = new GroupTable();
let height = 0;
let selected = null;
let hovered = null;

function showLegend() {
  const { scale } = circle;
  if (!scale) return byId("legend").replaceChildren("An edge has the colour of its source's group.");
  const key = (color, text) => element("div", "", swatch(color), text);
  const parts = [scale.title];
  if (scale.categorical) {
    parts.push(...scale.ticks.map(([, text], shade) => key(scale.colors[shade], text)));
  } else {
    const bar = element("div", "bar");
    bar.style.background = `linear-gradient(to right, ${scale.colors.slice(0, -1)})`;
    const ticks = scale.ticks.map(([place, text]) => {
      const tick = element("span", "", text);
      tick.style.left = `${100 * place}%`;
      return tick;
    });
    parts.push(bar, element("div", "ticks", ...ticks));
  }
  if (scale.missing) parts.push(key(scale.colors.at(-1), "missing"));
  byId("legend").replaceChildren(...parts);
}

function showSampling() {
  const { sources, painted, total } = fit.edges;
  if (total <= painted) return;
  const pool = sources.length < total ? `those among ${counted(sources.length, "edge")}` : "all its edges";
  byId("sampling").textContent =
    `${painted.toLocaleString("en")} of ${counted(total, "edge")} shown, at random. A node lights ${pool}.`;
}

const confidenceOf = (node) =>
  fit.confidence ? `${Math.round(100 * fit.confidence[node])}% sure` : "";

function showMembers(limit = MEMBERS_AT_A_TIME) {
  if (selected === null) {
    const hint = "Point at a node to see its edges. Click a group to list its members.";
    return byId("selection").replaceChildren(element("p", "note", hint));
  }
  const members = circle.level.members[selected];
  const list = element("ul", "");
  list.id = "members";
  for (const node of members.slice(0, limit)) {
    const about = [labelOf(node), confidenceOf(node)].filter(Boolean).join(" · ");
    const item = element("li", "", element("bdi", "", fit.names[node]), element("span", "note", about));
    item.onpointerenter = () => circle.light([node], true);
    list.append(item);
  }
  list.onpointerleave = lightSelection;
  const more = element("button", "", "Show more members");
  more.hidden = members.length <= limit;
  more.onclick = () => showMembers(4 * limit);
  byId("selection").replaceChildren(
    element("h3", "", swatch(circle.level.colors[selected]), `Group ${selected} at level ${height}`),
    element("p", "note", [counted(members.length, "node"), makeUp(members, 3)].filter(Boolean).join(": ")),
    list,
    more,
  );
}

function lightSelection() {
  if (selected === null) circle.light(table.matches, false);
  else circle.light(circle.level.members[selected], true);
}

function select(group) {
  selected = group;
  for (const arc of byId("arcs").querySelectorAll("path")) {
    arc.classList.toggle("selected", Number(arc.dataset.group) === selected);
  }
  showMembers();
  lightSelection();
  table.show(height, selected);
}

function showLevel() {
  height = Number(byId("level").value);
  circle.level = fit.levels[height];
  circle.paint();
  circle.drawArcs();
  select(null);
}

function groupUnder(event) {
  const group = event.target.closest("[data-group]")?.dataset.group;
  return group === undefined ? null : Number(group);
}

function nodeUnder(event) {
  const box = byId("circle").getBoundingClientRect();
  const toDrawing = (offset) => (offset / box.width) * 2 * HALF - HALF;
  return circle.nodeAt(toDrawing(event.clientX - box.left), toDrawing(event.clientY - box.top));
}

function describe(node, group) {
  if (node !== null) {
    const place = `Group ${circle.level.groupOf[node]} · degree ${fit.degrees[node].toLocaleString("en")}`;
    return [fit.names[node], labelOf(node), place, confidenceOf(node)];
  }
  if (group === null) return [];
  const members = circle.level.members[group];
  return [`Group ${group}`, counted(members.length, "node"), makeUp(members, 1)];
}

function hover(event) {
  const inside = event.type !== "pointerleave";
  const group = inside ? groupUnder(event) : null;
  const node = inside && group === null ? nodeUnder(event) : null;
  if (node !== hovered) {
    hovered = node;
    if (node === null) lightSelection();
    else circle.light([node], true);
  }
  const [title, ...lines] = describe(node, group);
  const tooltip = byId("tooltip");
  tooltip.hidden = title === undefined;
  byId("circle").style.cursor = tooltip.hidden ? "" : "pointer";
  if (tooltip.hidden) return;
  tooltip.replaceChildren(element("strong", "", title), ...lines.map((line) => element("div", "", line)));
  const box = byId("circle").getBoundingClientRect();
  const left = Math.min(event.clientX - box.left + 14, box.width - tooltip.offsetWidth);
  Object.assign(tooltip.style, { left: `${left}px`, top: `${event.clientY - box.top + 16}px` });
}

// Enter and the space bar act like a click.
function onActivate(target, action) {
  target.onclick = action;
  target.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    action(event);
  };
}

byId("circle").onpointermove = byId("circle").onpointerleave = hover;
onActivate(byId("circle"), (event) => {
  const group = groupUnder(event) ?? circle.level.groupOf[nodeUnder(event)] ?? null;
  select(group === selected ? null : group);
});
onActivate(byId("group-table").tBodies[0], (event) => {
  select(groupUnder(event));
  byId("hierarchy").scrollIntoView({ behavior: "smooth" });
});
byId("level").onchange = showLevel;
byId("weight").onchange = () => {
  circle.scale = fit.scales[byId("weight").selectedIndex];
  circle.paint();
  lightSelection();
  showLegend();
};
byId("search").oninput = () => {
  table.search(byId("search").value);
  select(null);
};
byId("more").onclick = () => {
  table.limit *= 4;
  table.show(height, selected);
};

fit.levels.forEach((level, index) => {
  byId("level").add(new Option(`${index}: ${counted(level.spans.length, "group")}`, index));
});
for (const scale of fit.scales) byId("weight").add(new Option(scale.title));
byId("weight-control").hidden = fit.scales.length < 2;
showLegend();
showSampling();
showLevel();
