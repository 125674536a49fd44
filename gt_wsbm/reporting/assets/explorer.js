// Ties the figures and tables to the controls. All that they show follows from `choice`.
const MATCHES_LISTED = 8;
const MENUS = ["level", "weight", "layer", "edgeColors", "nodeColors", "measure"];

document.body.style.fontFamily = fit.font;
const drawing = new Drawing();
const matrix = new Matrix();
const diagram = new Diagram();
const nodeMatrix = new NodeMatrix();
let flows = null;
let matches = null;

function showControls() {
  for (const menu of MENUS) byId(menu).value = choice[menu];
  if (byId("search").value !== choice.search) byId("search").value = choice.search;
  const weight = shownWeight();
  byId("edgeColors").parentElement.hidden = !weight;
  byId("edgeColors").querySelector("[value=relative]").disabled = !weight?.relative;
  for (const option of byId("measure").options) option.textContent = flows.titles[option.value];
  byId("clear").style.visibility = choice.anchor === null ? "hidden" : "";
  byId("clear").textContent = `Group ${selectedGroup() ?? 0} ✕`;
  for (const line of document.querySelectorAll(".view")) line.textContent = viewCaption();
  const count = shownLevel().boundaries ?? fit.menu[0].boundaries;
  for (const part of document.querySelectorAll("[data-boundaries]")) part.hidden = Number(part.dataset.boundaries) !== count;
}

function showMatches() {
  const items = (matches ?? []).slice(0, MATCHES_LISTED).map(({ node, annotation }) => {
    const about = [annotation && `${annotation.title}: ${valueOf(annotation, node)}`, `group ${shownLevel().groupOf[node]}`];
    return listItem(`match ${node}`, () => chooseNode(node), nameOf(node), about.filter(Boolean).join(" · "));
  });
  keepingFocus(() => fill(byId("matches"), items));
  byId("found").textContent = matches ? `${counted(matches.length, "node")} found` : "";
}

function show(changed) {
  const any = (...keys) => keys.some((key) => changed.includes(key));
  const hasMoved = drawing.ring.arrange();
  if ((hasMoved || any("anchor")) && choice.anchor !== null) drawing.bringIntoView(drawing.ring.nodePoint(choice.anchor));
  const newFlows = any("level", "weight", "layer");
  if (newFlows) flows = new Flows();
  if (any("search")) {
    matches = choice.search.trim() ? findNodes(choice.search) : null;
    drawing.matches = matches?.map(({ node }) => node) ?? [];
  }
  if (choice.pinned) drawing.cursor = choice.anchor;
  showControls();
  if (changed.some((key) => key !== "measure")) {
    drawing.show(hasMoved || any("weight", "layer", "edgeColors") || (any("level") && !edgeScale()));
    drawing.legend().showIn(byId("legend"));
    showPanel(flows);
  }
  if (any("level", "search")) showMatches();
  if (newFlows || any("search")) showGroups(flows, matches);
  if (newFlows || any("measure")) matrix.show(flows);
  if (newFlows || any("measure", "anchor")) {
    diagram.show(flows);
    showFlowTable(flows);
  }
  if (newFlows || any("edgeColors")) nodeMatrix.show(flows);
  if (any("level")) showDoubts();
  for (const marked of [groupTable, doubtTable, matrix]) marked.mark();
}

// Whatever grows or shrinks above it, the part of the page that the reader is using stays put.
function choose(changes) {
  const changed = Object.keys(changes).filter((key) => changes[key] !== choice[key]);
  if (!changed.length) return;
  const part = window.event?.target.closest?.("[data-home], input, select");
  const top = part?.getBoundingClientRect().top;
  Object.assign(choice, changes);
  show(changed);
  if (part?.isConnected && !part.closest("#toolbar")) scrollBy(0, part.getBoundingClientRect().top - top);
  remember();
}

function remember() {
  try {
    history.replaceState({ choice, stamp: fit.stamp }, "");
  } catch {
    // Some browsers ration this. The menus then still agree with the drawing.
  }
}

function clear() {
  drawing.point({});
  matrix.point(null);
  choose({ anchor: null, pinned: false, search: "" });
}

function addOptions(menu, texts, first = 0) {
  texts.forEach((text, index) => byId(menu).add(new Option(text, first + index)));
  byId(menu).parentElement.hidden = texts.length < 2;
}

for (const { option, key } of fit.menu) byId("level").add(new Option(option, key));
addOptions("weight", ["none: count edges", ...fit.weights.map(({ name }) => name)], -1);
addOptions("layer", ["all together", ...fit.layers], -1);
byId("nodeColors").parentElement.hidden = !fit.levels[0].confidence;
for (const menu of MENUS) {
  const read = typeof choice[menu] === "number" ? Number : String;
  byId(menu).addEventListener("change", () => {
    if (menu === "measure") flowTable.sorting = null;
    choose({ [menu]: read(byId(menu).value) });
  });
}
listen(byId("search"), {
  input: () => choose({ search: byId("search").value, anchor: null, pinned: false }),
  keydown: (event) => {
    if (event.key === "Enter" && !event.isComposing && matches?.length) chooseNode(matches[0].node);
  },
});
byId("clear").addEventListener("click", () => {
  byId("level").focus({ preventScroll: true });
  clear();
});
addEventListener("keydown", (event) => event.key === "Escape" && !event.isComposing && clear());
for (const button of document.querySelectorAll("[data-zoom]")) {
  button.addEventListener("click", () => drawing.zoomBy(ZOOM_KEYS[button.dataset.zoom]));
}

const TABLES = { "group-summary": groupColumns, flows: flowColumns, nodes: nodeColumns };
const FIGURES = { hierarchy: drawing, matrix, diagram, "node-matrix": nodeMatrix };
for (const button of document.querySelectorAll("[data-download]")) {
  const [subject, format] = button.dataset.download.split(".");
  button.addEventListener("click", () => {
    const layer = choice.layer < 0 ? "" : `-layer-${fit.layers[choice.layer].replace(/[^\p{L}\p{N}]+/gu, "_")}`;
    const level = shownLevel().finest ? `main-${shownLevel().sizes.length}` : `level-${choice.level}`;
    const name = subject === "nodes" ? subject : `${subject}-${level}${layer}`;
    if (format === "csv") downloadTable(name, TABLES[subject](flows));
    else downloadFigure(name, format, FIGURES[subject].figure(), FIGURES[subject].legend());
  });
}

addEventListener("beforeprint", () => {
  drawing.finish();
  showGroups(flows, null);
  groupTable.draw(Infinity);
  for (const table of [flowTable, doubtTable]) if (table.rows) table.draw(Math.max(table.limit, PRINTED_ROWS));
});
addEventListener("afterprint", () => {
  showGroups(flows, matches);
  for (const table of [flowTable, doubtTable]) if (table.rows) table.draw();
});

// After Back, a browser may put old values in the menus.
for (const type of ["pageshow", "popstate", "hashchange"]) {
  addEventListener(type, () => {
    remember();
    setTimeout(showControls);
  });
}
if (history.state?.stamp === fit.stamp) Object.assign(choice, history.state.choice);
show(Object.keys(choice));
