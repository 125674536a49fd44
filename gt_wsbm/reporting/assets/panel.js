// Beside the drawing: the selected node and group, with their heaviest edges, flows and members.
const MEMBERS_AT_A_TIME = 200;
const FLOWS_IN_PANEL = 4;

function listItem(key, action, left, right, node = null) {
  const preview = (target) => () => node !== null && drawing.point({ node: target });
  const events = { click: action, pointerenter: preview(node), pointerleave: preview(null), focus: preview(node), blur: preview(null) };
  const button = element("button", { type: "button", class: "pair", "data-key": key, ...events }, element("span", {}, left), note(right));
  return element("li", {}, button);
}

function nodeCard(node) {
  const edges = heaviestEdges(node).map(({ other, arrow, text }, index) =>
    listItem(`edge ${index}`, () => chooseNode(other), [`${arrow} `, nameOf(other)], text),
  );
  const facts = [labelOf(node), counted(fit.degrees[node], "edge"), describeConfidence(node)].filter(Boolean);
  return [
    element("h3", {}, nameOf(node)),
    element("p", { class: "note" }, facts.join(" · ")),
    edges.length > 0 && [element("h4", {}, edgesTitle()), element("ul", { id: "node-edges" }, edges)],
  ];
}

function flowLists(flows, group) {
  const rows = flows.largest(flows.rows(group), Infinity);
  const list = (title, side) => {
    const own = rows.filter((row) => !fit.directed || flows.ends(row)[side] === group);
    const items = own.slice(0, FLOWS_IN_PANEL).map((row, index) => {
      const other = flows.ends(row).find((end) => end !== group) ?? group;
      const caption = [swatch(flows.level.colors[other]), element("strong", {}, other), " ", element("bdi", {}, other === group ? "(itself)" : groupCaption(other))];
      return listItem(`flow ${side} ${index}`, () => chooseGroup(other), caption, amount(flows.total(row)));
    });
    return items.length > 0 && [element("h4", {}, title), element("ul", { class: "flows" }, items)];
  };
  return fit.directed ? [list("Sends most to", 0), list("Receives most from", 1)] : list("Has most with", 0);
}

function showPanel(flows, limit = MEMBERS_AT_A_TIME) {
  const [group, panel, level] = [selectedGroup(), byId("selection"), shownLevel()];
  if (group === null) {
    const hint = "Point at a node or tap it to see its heaviest edges, and choose a group to see its flows and members. "
      + "With the keys: Tab, the arrows, Enter, and Escape to clear. Zoom in for more names.";
    return keepingFocus(() => fill(panel, element("p", { class: "note screen" }, hint)));
  }
  const members = Array.from(level.members[group].subarray(0, limit), (node) => {
    const about = [labelOf(node), level.confidence && percent(level.confidence.own[node] / 1000)].filter(Boolean);
    return listItem(`member ${node}`, () => chooseNode(node), nameOf(node), about.join(" · "), node);
  });
  const more = { type: "button", class: "screen", "data-key": "more", click: () => showPanel(flows, 5 * limit) };
  const facts = [counted(level.sizes[group], "node"), level.labels?.make_up[group]].filter(Boolean);
  keepingFocus(() =>
    fill(
      panel,
      choice.pinned && nodeCard(choice.anchor),
      element("h3", {}, swatch(level.colors[group]), `Group ${group} ${levelPhrase()}`),
      element("p", { class: "note" }, facts.join(": ")),
      flowLists(flows, group),
      element("h4", {}, "Members, the most typical first"),
      element("ul", { id: "members" }, members),
      level.sizes[group] > limit && element("button", more, "Show more members"),
    ),
  );
}
