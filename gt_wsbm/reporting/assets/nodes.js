// The matrix of the nodes, in the order of the hierarchy and in the colours of the drawing's edges.
const MOST_NODE_PIXELS = 320;
const MOST_PARTINGS = 70;
const COUNTING = { colors: ["#35566b"], emphasis: [1] };

class NodeMatrix extends Grid {
  constructor() {
    super("node-matrix");
  }

  arrange() {
    if (this.layout === shownLayout()) return;
    this.layout = shownLayout();
    const { order, groupOf } = this.layout.tree[0];
    const rank = new Uint32Array(order.length);
    order.forEach((group, place) => (rank[group] = place));
    const nodes = byDegree.toSorted((a, b) => rank[groupOf[a]] - rank[groupOf[b]]);
    this.deal(nodes, fit.levels[0], (node) => groupOf[node]);
  }

  cells(frame) {
    const { sources, targets, complete, sampled } = fit.edges;
    const [scale, [down, across]] = [edgeScale(), this.places];
    const most = complete && sources.length > 20 * fit.names.length ? 2 * MOST_NODE_PIXELS : MOST_NODE_PIXELS;
    const [height, width] = this.axes.map(({ length }) => Math.min(length, most));
    const raster = new Raster(width, height, scale ?? COUNTING);
    const middle = (axis, node) => (this.places[axis][node] + 0.5) / this.axes[axis].length;
    const put = (row, column, edge) => down[row] >= 0 && across[column] >= 0 && raster.put(middle(0, row), middle(1, column), scale?.shades[edge] ?? 0);
    this.isPooled = this.axes.some(({ length }) => length > most) || (fit.layers.length > 0 && choice.layer < 0);
    this.count = 0;
    for (let edge = 0; edge < sampled; edge++) {
      if (!inLayer(edge)) continue;
      this.count++;
      put(sources[edge], targets[edge], edge);
      if (!fit.directed) put(targets[edge], sources[edge], edge);
    }
    return raster.asShape(frame);
  }

  // Each group's strip of colour and its number, and the lines between the groups.
  axisMarks(axis, { x, y, width, height }) {
    const [nodes, { groupOf, colors }] = [this.axes[axis], shownLevel()];
    const [origin, step] = axis ? [x, width / nodes.length] : [y, height / nodes.length];
    const starts = range(nodes.length).filter((place) => groupOf[nodes[place]] !== groupOf[nodes[place - 1]]);
    const [strips, numbers] = [new Map(), []];
    let [lines, taken] = ["", -Infinity];
    starts.forEach((start, index) => {
      const [group, at, length] = [groupOf[nodes[start]], origin + start * step, ((starts[index + 1] ?? nodes.length) - start) * step];
      const strip = axis ? `M${at},${y - 8}h${length}v6h${-length}Z` : `M${x - 8},${at}v${length}h6v${-length}Z`;
      strips.set(colors[group], (strips.get(colors[group]) ?? "") + strip);
      if (index && starts.length <= MOST_PARTINGS) lines += axis ? `M${at},${y}v${height}` : `M${x},${at}h${width}`;
      // A number may give way a little to the one before it, unless the groups are a crowd.
      const [gap, slack] = starts.length <= MOST_PARTINGS ? [10, 10] : [20, 0];
      const middle = Math.max(at + length / 2, taken + gap);
      if (middle > at + length + slack) return;
      taken = middle;
      const transform = axis ? `translate(${middle},${y - 11}) rotate(-90)` : `translate(${x - 11},${middle})`;
      numbers.push(writing(group, 0, 0, 10, axis ? "start" : "end", { transform }));
    });
    return [
      [...strips].map(([fill, d]) => shape("path", { d, fill })),
      shape("path", { d: lines, stroke: INK, "stroke-width": 0.5, opacity: 0.5 }),
      numbers,
      this.axisTitle(axis, axis ? x + width / 2 : y + height / 2),
    ];
  }

  draw() {
    this.arrange();
    const [rows, columns] = this.axes.map(({ length }) => length);
    const width = Math.min(this.room - 56, 640, 40 * columns);
    const frame = { x: 54, y: 54, width, height: width * clamp(rows / columns, 0.5, 1.2) };
    this.size = [frame.height + 56, width + 56];
    return [this.cells(frame), shape("rect", { ...frame, fill: "none", stroke: "#aab2bb" }), [0, 1].map((axis) => this.axisMarks(axis, frame))];
  }

  legend() {
    const [legend, scale, all] = [new Legend(), edgeScale(), fit.edges.totals[choice.layer + 1]];
    if (scale) legend.scale(scale);
    legend.text("White is no edge. In each group, the best-connected nodes come first.");
    if (this.isPooled && scale) legend.text("Where edges share a cell, it shows the strongest.");
    if (this.count < all) legend.text(`${amount(this.count)} of ${counted(all, "edge")} are shown, at random.`);
    return legend;
  }
}
