// The tables of groups, flows and uncertain nodes, on the page and as CSV.
const NAMES_IN_A_ROW = 6;
const TYPICAL = 5;
const PRINTED_ROWS = 30;
// A node with this share of a flow is named beside its group.
const TELLING = 0.25;

const chooseGroup = (group) => choose({ anchor: shownLevel().members[group][0], pinned: false });
const chooseNode = (node) => choose({ anchor: node, pinned: true });
const nameOf = (node) => element("bdi", {}, fit.names[node]);
const numberColumn = (id, title, key, text = (row) => amount(key(row))) => ({ id, title, key, kind: "number", cell: text });

function groupButton(group, key) {
  const attributes = { type: "button", class: "link", "data-key": key, "data-group": group, "aria-label": `Group ${group}` };
  return element("button", attributes, swatch(shownLevel().colors[group]), group);
}

function meanConfidence(level) {
  const mean = (members) => members.reduce((sum, node) => sum + level.confidence.own[node], 0) / members.length / 1000;
  return (level.confidence.mean ??= level.members.map(mean));
}

// The main groups, if this level's groups are their parts.
const mainAbove = (level) => level === fit.levels[0] && fit.mains.find(({ key }) => key === "main");

function finestIn(level) {
  level.finest.counts ??= level.parents.reduce((counts, group) => (counts[group]++, counts), new Uint32Array(level.sizes.length));
  return level.finest.counts;
}

const groupTable = new Table("group-table", {
  first: 30,
  noun: "group",
  onPick: chooseGroup,
  isSelected: (group) => group === selectedGroup(),
});
const flowTable = new Table("flow-table", {
  first: 15,
  noun: "flow",
  onPick: (row, event) => {
    const group = event.target.closest("[data-group]")?.dataset.group;
    if (group !== undefined) chooseGroup(Number(group));
  },
});
const doubtTable = new Table("doubt-table", {
  first: 12,
  noun: "node",
  onPick: chooseNode,
  isSelected: (node) => node === pinnedNode(),
});

function showGroups(flows, matches) {
  const { level, measured, table } = flows;
  const { above } = level;
  const found = new Map();
  const numbered = /^(?:group )?(\d+)$/i.exec(choice.search.trim());
  const searching = matches !== null;
  for (const { node } of matches ?? []) {
    if (!found.has(level.groupOf[node])) found.set(level.groupOf[node], []);
    found.get(level.groupOf[node]).push(node);
  }
  const rows = searching ? [...found.keys()] : range(level.sizes.length);
  if (searching && numbered?.[1] < level.sizes.length && !found.has(Number(numbered[1]))) {
    rows.splice(matches[0]?.rank < 2 ? 1 : 0, 0, Number(numbered[1]));
  }
  const members = (group) => {
    const marked = found.get(group)?.slice(0, NAMES_IN_A_ROW) ?? [];
    const shown = [...new Set([...marked, ...level.members[group].subarray(0, NAMES_IN_A_ROW)])].slice(0, NAMES_IN_A_ROW);
    const rest = level.sizes[group] - shown.length;
    const names = shown.map((node, at) => [at > 0 && ", ", at < marked.length ? element("mark", {}, nameOf(node)) : nameOf(node)]);
    return [names, rest > 0 && [" ", note(`and\u00a0${amount(rest)}\u00a0more`)]];
  };
  const label = (group) =>
    level.labels.share[group] > 0.5
      ? element("bdi", {}, groupCaption(group))
      : [level.labels.text[group], " ", note(level.labels.make_up[group])];
  const traffic = (id, noun, { sent, received, inside }) => [
    numberColumn(`${id}-sent`, fit.directed ? `${noun} sent` : noun, (group) => sent[group]),
    fit.directed
      ? numberColumn(`${id}-received`, `${noun} received`, (group) => received[group])
      : !level.sides && numberColumn(`${id}-inside`, `${noun} inside`, (group) => inside[group]),
  ];
  const main = mainAbove(level);
  const confidence = level.confidence && meanConfidence(level);
  const columns = [
    { id: "group", title: "Group", kind: "lead", rising: true, key: (group) => group, cell: (group) => groupButton(group, `group ${group}`) },
    fit.labelled && { id: "label", title: fit.annotations[0].title, kind: "words", cell: label },
    level.fixed && { id: "fixed", title: "Fixed as", kind: "words", cell: (group) => element("bdi", {}, level.fixed[group]) },
    { id: "members", title: "Typical members", kind: "words wide", cell: members },
    level.sides && { id: "side", title: "Side", key: (group) => level.sides[group], rising: true, cell: (group) => fit.sideTitles[level.sides[group]] },
    numberColumn("size", "Nodes", (group) => level.sizes[group]),
    level.finest && numberColumn("finest", "Finest groups", (group) => finestIn(level)[group]),
    main && { ...numberColumn("main", "Main group", (group) => main.parents[group]), rising: true },
    above && { ...numberColumn("parent", `Level\u00a0${above.key} group`, (group) => above.parents[group]), rising: true },
    confidence && { ...numberColumn("confidence", "Confidence", (group) => confidence[group], (group) => percent(confidence[group])), rising: true },
    ...traffic("edges", "Edges", table.edges),
    ...(flows.isNumeric ? traffic("weight", "Weight", measured) : []),
  ];
  groupTable.show(columns, rows);
}

// The node at one end of a flow that makes much of it, if there is one. `main` is from mainEnds.
function mainMember(flows, row, side, main) {
  const [node, value] = main?.get(row)[side] ?? [null];
  if (node === null || flows.level.sizes[flows.ends(row)[side]] < 2 || value < TELLING * flows.total(row)) return null;
  return [percent(Math.min(value / flows.total(row) + 1e-7, 1)), " of it: ", element("bdi", {}, worded(fit.names[node], "node"))];
}

function showFlowTable(flows) {
  const group = selectedGroup();
  const end = (side) => (row, main) => {
    const group = flows.ends(row)[side];
    const member = mainMember(flows, row, side, main);
    return [groupButton(group, `flow ${row} ${side}`), " ", element("bdi", {}, groupCaption(group)), member && element("div", { class: "note" }, member)];
  };
  const titles = fit.directed ? ["From", "To"] : flows.level.sides ? fit.sideTitles : ["Between", "And"];
  const { mode, hits } = flows.column ?? {};
  const commonest = (row) => (hits[row] ? `${flows.weight.categories[mode[row]]} ${percent(hits[row] / flows.observed(row))}` : "–");
  const columns = [
    { id: "source", title: titles[0], kind: "words", cell: end(0) },
    { id: "target", title: titles[1], kind: "words", cell: end(1) },
    numberColumn("total", flows.isNumeric ? "Total" : "Edges", (row) => flows.total(row)),
    numberColumn("mean", flows.isNumeric ? "Mean" : "Density", (row) => flows.mean(row)),
    numberColumn("relative", `${flows.isSigned ? "Minus" : "Over"} what size predicts`, (row) => flows.relative(row), (row) => flows.relativeText(row)),
    flows.isNumeric && numberColumn("edges", "Edges", (row) => flows.edges(row)),
    mode && { id: "mode", title: `Commonest ${flows.weight.name}`, cell: commonest },
  ];
  const key = (row) => Math.abs(flows[choice.measure](row));
  flowTable.show(columns, flows.rows(group), { key, prepare: (rows) => flows.mainEnds(rows) });
  const { pairs } = flows.table;
  fill(
    byId("flow-note"),
    `Ranked by ${flows.titles[choice.measure]}${flows.isSigned ? ", whatever its sign" : ""}.`,
    group !== null && ` Only those of group ${group}.`,
    pairs > flows.count && ` The page holds the ${amount(flows.count)} largest of ${counted(pairs, "flow")}; wsbm.pairs gives all.`,
  );
}

function showDoubts() {
  const { confidence, groupOf } = shownLevel();
  if (!confidence) {
    byId("doubt-table").hidden = true;
    byId("doubt-note").textContent = fit.levels[0].confidence ? `The confidence ${levelPhrase()} was not saved with the fit. Choose another level, or sample again.` : "";
    return;
  }
  const share = (values) => [(node) => values[node], (node) => percent(values[node] / 1000)];
  const placed = (group) => [swatch(shownLevel().colors[group]), element("strong", {}, group), " ", note(element("bdi", {}, groupCaption(group)))];
  const button = (node) => element("button", { type: "button", class: "link", "data-key": `node ${node}` }, nameOf(node));
  const columns = [
    { id: "node", title: "Node", kind: "lead words", cell: button },
    { id: "group", title: "Its group", kind: "words", rising: true, key: (node) => groupOf[node], cell: (node) => placed(groupOf[node]) },
    { ...numberColumn("confidence", "Confidence", ...share(confidence.own)), rising: true },
    { id: "other", title: "Its other group", kind: "words", cell: (node) => (confidence.other[node] < 0 ? otherGroup(node) : placed(confidence.other[node])) },
    numberColumn("rival", "Its probability", ...share(confidence.rival)),
  ];
  const rows = range(groupOf.length).filter((node) => confidence.own[node] < 1000);
  doubtTable.show(columns, rows, { key: (node) => -confidence.own[node] });
  byId("doubt-table").hidden = !rows.length;
  byId("doubt-note").textContent = rows.length
    ? `The least certain nodes ${levelPhrase()} come first.`
    : `Every sample puts every node in the same group ${levelPhrase()}.`;
}

// Each of these gives the rows of a whole table, and a function of the row for each column.
function groupColumns({ level, table, measured, isNumeric }) {
  const columns = { group: (group) => group, size: (group) => level.sizes[group] };
  for (const name of level.labels ? ["label", "share", "make_up"] : []) columns[name] = (group) => level.labels[name][group];
  if (level.fixed) columns.fixed = (group) => level.fixed[group];
  columns.members = (group) => Array.from(level.members[group].subarray(0, TYPICAL), (node) => fit.names[node]).join(" | ");
  for (const [noun, source] of Object.entries({ edges: table.edges, ...(isNumeric && { weight: measured }) })) {
    for (const role of ["sent", "received", "inside"]) columns[`${noun}_${role}`] = (group) => source[role][group];
  }
  const { above } = level;
  if (above) columns.part_of = (group) => above.parents[group];
  if (level.confidence) columns.confidence = (group) => meanConfidence(level)[group];
  return [range(level.sizes.length), Object.entries(columns)];
}

function flowColumns(flows) {
  const { mode, hits } = flows.column ?? {};
  const each = (...methods) => methods.map((method) => [method, (row) => flows[method](row)]);
  const columns = [
    ["source", (row) => flows.table.sources[row]],
    ["target", (row) => flows.table.targets[row]],
    ...each("edges"),
    ...(flows.isNumeric ? each("observed", "total", "mean") : [["density", (row) => flows.mean(row)]]),
    [flows.isNumeric ? "expected_total" : "expected_edges", (row) => flows.expected(row)],
    ...each("relative"),
    ...(mode ? [["mode", (row) => (hits[row] ? flows.weight.categories[mode[row]] : "")], ["share", (row) => hits[row] / flows.observed(row)]] : []),
  ];
  return [flows.largest(flows.rows(), Infinity), columns];
}

function nodeColumns() {
  const columns = [["node", (node) => fit.names[node]]];
  fit.levels.forEach(({ groupOf }, height) => columns.push([`level_${height}`, (node) => groupOf[node]]));
  const nameOfColumn = (key) => key.replace("-", "_");
  for (const { key, groupOf } of fit.mains) columns.push([nameOfColumn(key), (node) => groupOf[node]]);
  if (!LEVELS.has("main")) columns.splice(1 + fit.levels.length, 0, ["main", (node) => fit.mainOfFinest[fit.levels[0].groupOf[node]]]);
  [...fit.levels, ...fit.mains].forEach(({ confidence, key }) => {
    if (!confidence) return;
    const suffix = key === "0" ? "" : `_${nameOfColumn(key)}`;
    columns.push(
      [`confidence${suffix}`, (node) => confidence.own[node] / 1000],
      [`other_group${suffix}`, (node) => (confidence.other[node] < 0 ? "" : confidence.other[node])],
      [`other_probability${suffix}`, (node) => confidence.rival[node] / 1000],
    );
  });
  columns.push(["degree", (node) => fit.degrees[node]]);
  for (const annotation of fit.annotations) {
    const taken = columns.some(([title]) => title === annotation.title);
    columns.push([`${taken ? "given_" : ""}${annotation.title}`, (node) => valueOf(annotation, node)]);
  }
  return [range(fit.names.length), columns];
}
