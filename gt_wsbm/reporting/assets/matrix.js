// The flows as a matrix of groups. A bipartite network has one side in the rows, one in the columns.
const MOST_VECTOR_CELLS = 12_000;
const MOST_PIXELS = 500;

// What the matrices of groups and of nodes share. Axis 0 is that of the rows.
class Grid extends Figure {
  // Deals the groups or nodes out to the axes. One that an axis lacks has the place -1 there.
  deal(items, { sides }, groupOf) {
    this.isRectangular = Boolean(sides) && fit.oneWay;
    this.axes = [0, 1].map((side) => items.filter((item) => !this.isRectangular || sides[groupOf(item)] === side));
    this.places = this.axes.map((axis) => {
      const places = new Int32Array(items.length).fill(-1);
      axis.forEach((item, place) => (places[item] = place));
      return places;
    });
  }

  axisTitle(axis, middle) {
    const titles = this.isRectangular ? fit.sideTitles : fit.directed ? ["from group", "to group"] : ["group", "group"];
    const transform = axis ? `translate(${middle},8)` : `translate(7,${middle}) rotate(-90)`;
    return writing(shorten(titles[axis], 12, 250), 0, 0, 12, "middle", { transform, "font-style": "italic" });
  }
}

class Matrix extends Grid {
  cursor = [0, 0];

  constructor() {
    super("matrix");
    listen(this.box, {
      pointermove: (event) => this.point(this.cellAt(event)),
      pointerleave: (event) => event.pointerType === "touch" || this.point(null),
      click: (event) => this.pick(this.cellAt(event)),
    });
    listen(this.svg, {
      focus: () => this.svg.matches(":focus-visible") && this.point(this.cursor),
      blur: () => this.point(null),
      keydown: (event) => this.key(event),
    });
  }

  // Calls back with the row and column of each cell that a flow fills, and with that flow.
  eachCell(visit) {
    const { sources, targets } = this.flows.table;
    const [rowOf, columnOf] = this.places;
    for (let flow = 0; flow < sources.length; flow++) {
      const [source, target] = [sources[flow], targets[flow]];
      if (rowOf[source] >= 0 && columnOf[target] >= 0) visit(rowOf[source], columnOf[target], flow);
      if (!fit.directed && source !== target && rowOf[target] >= 0 && columnOf[source] >= 0) visit(rowOf[target], columnOf[source], flow);
    }
  }

  lay() {
    this.deal([...this.flows.level.order], this.flows.level, (group) => group);
    const [rows, columns] = this.axes.map(({ length }) => length);
    const widest = Math.max(...this.axes[0].slice(0, 60).map((group) => textWidth(groupCaption(group), 11)));
    this.left = rows <= 60 ? Math.min(widest + 52, 0.4 * this.room, 250) : 58;
    this.above = 52;
    const cellWidth = Math.min((this.room - this.left - 2) / columns, 90);
    const tallest = Math.max(Math.min(innerHeight - 170, 760), 300);
    this.cell = [Math.min(Math.max(cellWidth, 13), tallest / rows, 46), cellWidth];
    this.size = [this.above + rows * this.cell[0] + 2, this.left + columns * cellWidth + 2];
    this.cursor = this.cursor.map((place, axis) => Math.min(place, this.axes[axis].length - 1));
  }

  shadeOf(flow) {
    const value = this.flows[choice.measure](flow);
    return Number.isNaN(value) || !this.flows.observed(flow) ? this.shades.colors.length - 1 : bisect(this.shades.breaks, value);
  }

  vectorCells() {
    const [[height, width], { colors }] = [this.cell, this.shades];
    const [paths, numbers] = [new Map(), []];
    this.eachCell((row, column, flow) => {
      const [x, y, shade] = [this.left + column * width, this.above + row * height, this.shadeOf(flow)];
      paths.set(shade, `${paths.get(shade) ?? ""}M${x.toFixed(2)},${y.toFixed(2)}h${width.toFixed(2)}v${height.toFixed(2)}h-${width.toFixed(2)}Z`);
      const value = this.flows[choice.measure](flow);
      const size = Math.abs(value);
      const text = size < 1e15 && (size >= 100 && size < 1000 ? WHOLE : COMPACT).format(value).replace("-", "−");
      if (text && height >= 13 && width >= 26 && 5.4 * text.length < width) {
        numbers.push(writing(text, x + width / 2, y + height / 2, width > 44 ? 11 : 9, "middle", { fill: inkOn(colors[shade]) }));
      }
    });
    return [[...paths].map(([shade, d]) => shape("path", { d, fill: colors[shade], "shape-rendering": "crispEdges" })), numbers];
  }

  pixelCells() {
    const [rows, columns] = this.axes.map(({ length }) => length);
    const raster = new Raster(Math.min(columns, MOST_PIXELS), Math.min(rows, MOST_PIXELS), this.shades);
    this.eachCell((row, column, flow) => raster.put((row + 0.5) / rows, (column + 0.5) / columns, this.shadeOf(flow)));
    return raster.asShape({ x: this.left, y: this.above, width: columns * this.cell[1], height: rows * this.cell[0] });
  }

  axisMarks(axis) {
    const [groups, step, { colors }] = [this.axes[axis], this.cell[axis], this.flows.level];
    const { above } = this.flows.level;
    const digits = String(colors.length - 1).length;
    const size = clamp(0.9 * step, 8, 11);
    const isTurned = axis && step < 6.5 * digits + 2;
    const stride = Math.ceil(8.5 / step);
    const [strips, numbers] = [new Map(), []];
    let lines = "";
    groups.forEach((group, place) => {
      const at = (axis ? this.left : this.above) + place * step;
      const strip = axis ? `M${at},${this.above - 8}h${step}v6h${-step}Z` : `M${this.left - 8},${at}v${step}h6v${-step}Z`;
      strips.set(colors[group], (strips.get(colors[group]) ?? "") + strip);
      if (above && above.sizes.length <= 60 && place && above.parents[group] !== above.parents[groups[place - 1]]) {
        lines += axis ? `M${at},${this.above}V${this.size[0] - 2}` : `M${this.left},${at}H${this.size[1] - 2}`;
      }
      if (place % (stride > 1 ? 2 * stride : 1)) return;
      const middle = at + step / 2;
      if (isTurned) numbers.push(writing(group, 0, 0, size, "start", { transform: `translate(${middle},${this.above - 11}) rotate(-90)` }));
      else if (axis) numbers.push(writing(group, middle, this.above - 17, size, "middle"));
      else {
        const end = this.left - 16 - 0.64 * size * digits;
        numbers.push(writing(group, this.left - 11, middle, size, "end", { "font-weight": 600 }));
        if (groups.length <= 60 && stride === 1) numbers.push(writing(shortCaption(group, size, end - 16), end, middle, size, "end"));
      }
    });
    return [
      [...strips].map(([fill, d]) => shape("path", { d, fill })),
      shape("g", { "data-axis": axis }, numbers),
      shape("path", { d: lines, stroke: "#ffffff", "stroke-width": Math.min(step / 8, 2.4) }),
      shape("path", { d: lines, class: "parting", stroke: INK, "stroke-width": 0.6, opacity: 0.7 }),
      this.axisTitle(axis, ((axis ? this.left : this.above) + this.size[axis]) / 2),
    ];
  }

  draw() {
    const { level, isNumeric } = this.flows;
    this.shades = level.flowScales[Number(choice.layer >= 0)][isNumeric ? choice.weight + 1 : 0][choice.measure];
    this.lay();
    const [height, width] = this.size;
    const frame = { x: this.left, y: this.above, width: width - this.left - 2, height: height - this.above - 2 };
    this.outlines = shape("g", { fill: "none", stroke: INK });
    this.ring = shape("rect", { class: "pointer", fill: "none", stroke: "#1f6fb2", "stroke-width": 2 });
    this.point(null);
    this.mark();
    return [
      this.flows.count > MOST_VECTOR_CELLS ? this.pixelCells() : this.vectorCells(),
      shape("rect", { ...frame, fill: "none", stroke: "#aab2bb" }),
      [0, 1].map((axis) => this.axisMarks(axis)),
      this.outlines,
      this.ring,
    ];
  }

  // Outlines the row and the column of the selected group.
  mark() {
    const [row, column] = this.places.map((places) => places[selectedGroup()] ?? -1);
    const [[height, width], x, y] = [this.cell, this.left, this.above];
    const boxes = [
      row >= 0 && { x, y: y + row * height, width: this.size[1] - x - 2, height },
      column >= 0 && { x: x + column * width, y, width, height: this.size[0] - y - 2 },
    ].filter(Boolean);
    // White beneath it shows the line on dark cells.
    const looks = [{ stroke: "#ffffff", "stroke-width": Math.min(4, height) }, { "stroke-width": Math.min(1.5, height) }];
    fill(this.outlines, looks.map((look) => boxes.map((box) => shape("rect", { ...box, ...look }))));
  }

  legend() {
    const legend = new Legend();
    legend.scale({ ...this.shades, title: this.flows.titles[choice.measure] });
    const isCut = this.flows.table.pairs > this.flows.count;
    legend.text(isCut ? "White is no edge, or too small a flow for this page." : "White is no edge.");
    if (this.svg.querySelector(".parting[d^=M]")) legend.text("Lines part the groups of the level above.");
    return legend;
  }

  cellAt(event) {
    const [x, y] = pointIn(this.svg, event);
    const cell = [(y - this.above) / this.cell[0], (x - this.left) / this.cell[1]].map(Math.floor);
    return cell.every((place, axis) => place >= 0 && place < this.axes[axis].length) ? cell : null;
  }

  point(cell) {
    const tip = byId("matrix-tooltip");
    this.ring.setAttribute("display", cell ? "inline" : "none");
    if (!cell) return showTip(tip, 0, 0);
    const { flows, cell: [height, width] } = this;
    const [x, y] = [this.left + cell[1] * width, this.above + cell[0] * height];
    filled(this.ring, { x, y, width, height }, []);
    const groups = cell.map((place, axis) => this.axes[axis][place]);
    const flow = flows.find(...groups) ?? (fit.directed ? null : flows.find(groups[1], groups[0]));
    const line = (title, text) => element("span", { class: "pair" }, element("span", {}, title), element("span", {}, text));
    const numbers = flow === null ? ["No edge"] : [
      line(flows.titles.total, amount(flows.total(flow))),
      line(flows.isNumeric ? "mean" : "density", amount(flows.mean(flow))),
      line(`${flows.isSigned ? "minus" : "over"} what size predicts`, flows.relativeText(flow)),
      flows.isNumeric && line("edges", amount(flows.edges(flow))),
    ];
    const heading = element("strong", {}, `Group ${groups[0]} ${fit.directed ? "→" : "and"} group ${groups[1]}`);
    const main = flow === null ? null : flows.mainEnds([flow]);
    const captions = groups.map((group, axis) => {
      const member = main && mainMember(flows, flow, flows.ends(flow)[axis] === group ? axis : 1 - axis, main);
      return element("span", {}, `${group}: `, element("bdi", {}, groupCaption(group)), member && ["; ", member]);
    });
    showTip(tip, x + width, y + height - 8, heading, ...captions, ...numbers);
  }

  pick(cell) {
    if (!cell) return;
    this.cursor = cell;
    chooseGroup(this.axes[0][cell[0]]);
    this.point(cell);
  }

  key(event) {
    const axis = Number(event.key === "ArrowLeft" || event.key === "ArrowRight");
    if (event.altKey) return;
    if (event.key in ARROW_KEYS) {
      this.cursor[axis] = clamp(this.cursor[axis] + ARROW_KEYS[event.key], 0, this.axes[axis].length - 1);
      this.point(this.cursor);
    } else if (event.key === "Enter" || event.key === " ") this.pick(this.cursor);
    else return;
    event.preventDefault();
  }
}
