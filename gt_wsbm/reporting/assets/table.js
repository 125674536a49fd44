// The searchable table of the groups of one level.
const ROWS_AT_A_TIME = 15;
const NAMES_IN_A_ROW = 12;

// Searches ignore case and accents.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const signed = (value) => value.toFixed(2).replace("-", "−");

class GroupTable {
  constructor() {
    this.keys = null;
    this.search("");
  }

  search(text) {
    this.query = folded(text.trim());
    this.limit = ROWS_AT_A_TIME;
    if (this.query) this.keys ??= fit.names.map((name, node) => folded(`${name}\n${labelOf(node)}`));
    this.matches = this.query ? byDegree.filter((node) => this.keys[node].includes(this.query)) : [];
  }

  show(height, selected) {
    const level = fit.levels[height];
    const above = fit.levels[height + 1];
    const found = level.spans.map(() => []);
    for (const node of this.matches) found[level.groupOf[node]].push(node);
    const numbered = (group) => [`${group}`, `group ${group}`].includes(this.query);
    const groups = level.order.filter((g) => !this.query || found[g].length || numbered(g));

    const columns = [
      ["Group", "", (group) => [swatch(level.colors[group]), group]],
      above && ["Part of", "number", (group) => [above.parents[group]]],
      ["Nodes", "number", (group) => [level.members[group].length.toLocaleString("en")]],
      !fit.complete && ["Assortativity", "number", (group) => [signed(level.assortativity[group])]],
      fit.label && [fit.label.title, "", (group) => [makeUp(level.members[group], 1)]],
      ["Members, by degree", "", (group) => this.memberList(level.members[group], found[group])],
    ].filter(Boolean);
    const rows = groups.slice(0, this.limit).map((group) => {
      const cells = columns.map(([, kind, content]) => element("td", kind, ...content(group)));
      const row = element("tr", group === selected ? "selected" : "", ...cells);
      row.dataset.group = group;
      row.tabIndex = 0;
      return row;
    });
    const header = columns.map(([title, kind]) => element("th", kind, title));
    byId("group-table").tHead.replaceChildren(element("tr", "", ...header));
    byId("group-table").tBodies[0].replaceChildren(...rows);
    byId("more").hidden = groups.length <= this.limit;
    const where = `${counted(groups.length, "group")} at level ${height}`;
    byId("found").textContent = this.query
      ? `${counted(this.matches.length, "node")} found; ${where}`
      : where;
  }

  // A few names, with those that the search found first.
  memberList(members, found) {
    const shown = [...new Set([found, members].flatMap((nodes) => nodes.slice(0, NAMES_IN_A_ROW)))];
    const parts = shown.slice(0, NAMES_IN_A_ROW).flatMap((node, index) => [
      index ? ", " : "",
      element(index < found.length ? "mark" : "bdi", "", fit.names[node]),
    ]);
    const rest = members.length - NAMES_IN_A_ROW;
    return rest > 0 ? [...parts, element("span", "note", ` and ${rest.toLocaleString("en")} more`)] : parts;
  }
}
