// The groups as discs and their largest flows as lines, laid out as by wsbm.plot.flows.
const MOST_DISCS = 36;
const MOST_LINES = 40;
const MOST_UPRIGHT = 14;

class Diagram extends Figure {
  constructor() {
    super("diagram");
    this.svg.addEventListener("click", (event) => {
      const group = event.target.closest("[data-group]")?.dataset.group;
      drawing.pick({ group: group === undefined ? null : Number(group) });
    });
  }

  value(row) {
    return this.flows[choice.measure](row);
  }

  // All the groups if they fit, and otherwise those of the largest flows.
  select() {
    const { flows } = this;
    const { sources, targets } = flows.table;
    this.candidates = flows.rows(selectedGroup()).filter((row) => sources[row] !== targets[row] && this.value(row));
    const top = flows.largest(this.candidates, MOST_LINES, choice.measure);
    const order = [...flows.level.order];
    const most = this.room < 500 ? MOST_DISCS / 1.5 : MOST_DISCS;
    const linked = [...new Set(top.flatMap((row) => flows.ends(row)))];
    const wanted = new Set((order.length > most && linked.length ? linked : order).slice(0, most));
    this.groups = order.filter((group) => wanted.has(group));
    const beyond = top.findIndex((row) => !flows.ends(row).every((group) => wanted.has(group)));
    this.rows = beyond < 0 ? top : top.slice(0, beyond);
    this.rings = this.groups.map((group) => flows.find(group, group)).filter((row) => row !== null && this.value(row));
    this.top = Math.max(0, ...[...this.rows, ...this.rings].map((row) => Math.abs(this.value(row)))) || 1;
    this.widest = this.room < 500 ? 10 : 18;
    // Many lines of the greatest width would blot each other out.
    this.thinning = clamp(10 / (this.sum(this.rows) / this.top), 0.3, 1);
  }

  sum(rows) {
    return rows.reduce((sum, row) => sum + Math.abs(this.value(row)), 0);
  }

  place() {
    const { groups, room } = this;
    const { sides, sizes } = this.flows.level;
    const longest = Math.max(0, ...groups.map((group) => textWidth(groupCaption(group), 12)));
    this.textRoom = Math.min(longest + 2, room / 5);
    this.isUpright = Boolean(sides) || groups.length <= MOST_UPRIGHT;
    const columns = [0, 1].map((side) => groups.filter((group) => sides?.[group] === side));
    const tallest = Math.max(...columns.map(({ length }) => length));
    const radius = Math.min(room / 2 - this.textRoom - 2 * this.widest - 4, 215, 70 + 22 * groups.length);
    const height = sides ? 30 + clamp(70 * tallest, 140, 700) : 2 * (radius + 2.5 * this.widest + (this.isUpright ? 22 : this.textRoom));
    const spacing = sides ? (height - 30) / tallest : 2 * radius * Math.sin(Math.PI / Math.max(groups.length, 2));
    const [biggest, most] = [Math.min(0.42 * spacing, 1.3 * this.widest + 2), Math.max(...groups.map((group) => sizes[group]))];
    this.size = [height, room];
    this.discs = new Map(groups.map((group, place) => {
      const column = columns[sides?.[group]];
      const out = column ? Math.PI * !sides[group] : (2 * Math.PI * (place + 0.5)) / groups.length - Math.PI / 2;
      const y = column ? 30 + ((column.indexOf(group) + 0.5) * (height - 30)) / column.length : height / 2 + radius * Math.sin(out);
      const r = Math.max(biggest * Math.sqrt(sizes[group] / most), Math.min(10, biggest));
      return [group, { x: room / 2 + radius * Math.cos(out), y, out, r, rim: r }];
    }));
    for (const row of this.rings) this.discs.get(this.flows.ends(row)[0]).rim += this.widthOf(this.value(row));
    this.radius = radius;
  }

  widthOf(total) {
    return Math.max((this.thinning * this.widest * Math.abs(total)) / this.top, 0.6);
  }

  // Bent towards the centre, and to one side so that the way back lies elsewhere.
  flowMark(row) {
    const { flows, size } = this;
    const [[source, target], total] = [flows.ends(row), this.value(row)];
    const [from, to, width] = [this.discs.get(source), this.discs.get(target), this.widthOf(total)];
    const color = flows.isSigned ? fit.signColors[Number(total > 0)] : fit.directed ? flows.level.colors[source] : "#6b6b6b";
    const look = { fill: "none", stroke: color, "stroke-width": width.toFixed(2) };
    const title = shape("title", {}, `Group ${source} ${fit.directed ? "→" : "and"} group ${target}: ${amount(total)}`);
    if (source === target) return shape("g", { opacity: 0.55 }, title, shape("circle", { cx: from.x, cy: from.y, r: from.r + width / 2, ...look }));
    const [pull, aside] = [flows.level.sides ? 0 : 0.5, fit.directed ? 0.08 : 0];
    const bend = [
      ((1 - pull) * (from.x + to.x)) / 2 + (pull * size[1]) / 2 - aside * (to.y - from.y),
      ((1 - pull) * (from.y + to.y)) / 2 + (pull * size[0]) / 2 + aside * (to.x - from.x),
    ];
    const near = ({ x, y }, away, across = 0) => {
      const angle = Math.atan2(bend[1] - y, bend[0] - x);
      return rounded([x + away * Math.cos(angle) - across * Math.sin(angle), y + away * Math.sin(angle) + across * Math.cos(angle)]);
    };
    const [neck, barb] = [fit.directed ? to.rim + 7 + width / 2 : 0, width / 2 + 3];
    const head = fit.directed && shape("path", { d: `M${near(to, to.rim)}L${near(to, neck, barb)}L${near(to, neck, -barb)}Z`, fill: color });
    return shape("g", { opacity: 0.8 }, title, shape("path", { d: `M${near(from, 0)}Q${rounded(bend)} ${near(to, neck)}`, ...look }), head);
  }

  discMark(group) {
    const [{ x, y, r, rim, out }, color] = [this.discs.get(group), this.flows.level.colors[group]];
    const [flipped, size] = [Math.cos(out) < -1e-9, this.room < 500 ? 10 : 12];
    const lift = this.isUpright ? 6 * Math.sin(out) : 0;
    const turn = this.isUpright ? 0 : (out * 180) / Math.PI + 180 * flipped;
    const transform = `translate(${rounded([x + (rim + 4) * Math.cos(out), y + (rim + 4) * Math.sin(out) + lift])}) rotate(${turn})`;
    return shape(
      "g",
      { "data-group": group },
      shape("circle", { cx: x, cy: y, r, fill: color, stroke: group === selectedGroup() ? INK : "#ffffff", "stroke-width": 1.5 }),
      writing(group, x, y, Math.min(12, (2.9 * r) / Math.max(String(group).length, 2)), "middle", { fill: inkOn(color), "font-weight": 600 }),
      writing(shortCaption(group, size, this.textRoom), 0, 0, size, flipped ? "end" : "start", { transform }),
    );
  }

  draw() {
    this.select();
    this.place();
    const title = (text, side) =>
      writing(shorten(text, 13, this.room / 2.4), this.room / 2 + (side ? 1 : -1) * this.radius, 12, 13, "middle", { "font-weight": 600 });
    return [
      shape("g", { class: "lines" }, this.rows.toReversed().map((row) => this.flowMark(row))),
      this.rings.map((row) => this.flowMark(row)),
      this.groups.map((group) => this.discMark(group)),
      this.flows.level.sides && fit.sideTitles.map(title),
    ];
  }

  legend() {
    const [legend, { flows, rows, candidates }] = [new Legend(), this];
    const round = Number(this.top.toPrecision(1));
    const keys = flows.isSigned ? [[round / 2, fit.signColors[1]], [-round / 2, fit.signColors[0]]] : [[round / 2, "#6b6b6b"], [round / 10, "#6b6b6b"]];
    legend.text(flows.titles[choice.measure]);
    for (const [total, color] of keys) legend.key(color, amount(total), this.widthOf(total));
    legend.text(`A larger disc has more nodes.${this.rings.length ? " A ring is the flow inside a group." : ""}`);
    if (choice.anchor !== null) legend.text(`Only the lines of group ${selectedGroup()}.`);
    if (rows.length < candidates.length) {
      const share = choice.measure === "total" ? `, ${percent(this.sum(rows) / this.sum(candidates))} of their total` : "";
      legend.text(`The ${rows.length} largest of ${counted(candidates.length, "flow")} between groups${share}.`);
    }
    if (this.groups.length < flows.level.sizes.length) legend.text(`${this.groups.length} of ${counted(flows.level.sizes.length, "group")}.`);
    return legend;
  }
}
