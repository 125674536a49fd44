// The edges of the drawing. They are too many for SVG, so they go on canvases, a batch at a time.
const EDGES_AT_A_TIME = 600;
const MOST_ARROWS = 600;

function edgeScale() {
  const weight = shownWeight();
  if (!weight || choice.edgeColors === "group") return null;
  return (choice.edgeColors === "relative" && weight.relative) || weight.scale;
}

// The fair sample of the chosen layer that the drawing shows.
function sampledEdges() {
  const { sampled, painted } = fit.edges;
  return range(sampled).filter(inLayer).slice(0, painted);
}

class EdgeCanvas {
  edges = [];

  constructor(id, ring) {
    Object.assign(this, { ring, canvas: byId(id), context: byId(id).getContext("2d") });
  }

  // The strongest come last.
  show(edges, width, opacity, arrows = false) {
    const [scale, level] = [edgeScale(), shownLevel()];
    const emphasis = (edge) => (scale ? scale.emphasis[scale.shades[edge]] : 0.2);
    const { sources, targets } = fit.edges;
    this.edges = edges.sort((a, b) => emphasis(a) - emphasis(b));
    this.opacity = scale ? opacity : 0.7 * opacity;
    this.look = (edge) => ({
      d: this.ring.curve(sources[edge], targets[edge], arrows && fit.directed && edges.length <= MOST_ARROWS ? 7 : 0),
      stroke: scale ? scale.colors[scale.shades[edge]] : level.colors[level.groupOf[sources[edge]]],
      "stroke-width": Math.round(100 * width * (0.6 + emphasis(edge))) / 100,
    });
    this.canvas.dataset.edges = edges.length;
    this.repaint();
  }

  repaint() {
    const density = Math.min(devicePixelRatio, 2) * (this.ring.size < 500 ? 1.5 : 1);
    this.canvas.width = this.canvas.height = Math.round(this.ring.size * density);
    this.context.scale(density, density);
    this.context.globalAlpha = this.opacity;
    this.canvas.style.transform = "";
    this.paintedAt = { zoom: this.ring.zoom, centre: this.ring.centre };
    this.done = 0;
    this.paint(EDGES_AT_A_TIME);
  }

  paint(count) {
    cancelAnimationFrame(this.next);
    for (const edge of this.edges.slice(this.done, (this.done += count))) {
      const look = this.look(edge);
      this.context.strokeStyle = look.stroke;
      this.context.lineWidth = look["stroke-width"];
      this.context.stroke(new Path2D(look.d));
    }
    const busy = this.done < this.edges.length;
    this.canvas.setAttribute("aria-busy", busy);
    if (busy) this.next = requestAnimationFrame(() => this.paint(EDGES_AT_A_TIME));
  }

  // While the reader zooms or drags, what is painted is only moved.
  follow() {
    cancelAnimationFrame(this.next);
    const scales = [fit.twoSided ? 1 : null, null].map((fixed) => fixed ?? this.ring.zoom / this.paintedAt.zoom);
    const shift = this.ring.centre.map((value, axis) => `${value - scales[axis] * this.paintedAt.centre[axis]}px`);
    this.canvas.style.transform = `translate(${shift}) scale(${scales})`;
  }

  asShape(opacity = 1) {
    const paths = this.edges.map((edge) => shape("path", this.look(edge)));
    return shape("g", { fill: "none", "stroke-opacity": this.opacity, opacity }, paths);
  }
}
