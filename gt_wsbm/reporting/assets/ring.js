// Where things stand in the drawing, in pixels. As in gt_wsbm.plot.circle.layout, the two columns
// of a bipartite network are the halves of the circle, straightened.
const BUNDLING = 0.8;
const BAND = { from: 7, to: 22 };

class Ring {
  zoom = 1;
  pan = [0, 0];

  constructor() {
    this.arrange();
  }

  // Follows the chosen level, and returns whether the nodes have moved.
  arrange() {
    if (this.layout === shownLayout()) return false;
    const { angles } = (this.layout = shownLayout());
    this.byAngle = Uint32Array.from(range(angles.length)).sort((a, b) => angles[a] - angles[b]);
    this.angles = Float64Array.from(this.byAngle, (node) => angles[node]);
    return true;
  }

  resize(size, nameRoom) {
    if (this.size) this.pan = this.pan.map((offset) => (offset * size) / this.size);
    Object.assign(this, { size, nameRoom });
  }

  // Zooming stretches columns in height alone, so that both stay in view.
  get radius() {
    return (this.size / 2 - BAND.to - 6 - this.nameRoom) * (fit.twoSided ? 1 : this.zoom);
  }

  // The length of one radian.
  get radian() {
    return fit.twoSided ? ((this.size - 68) * this.zoom) / Math.PI : this.radius;
  }

  get centre() {
    return [this.size / 2 + this.pan[0], this.size / 2 + this.pan[1] - 4 * fit.twoSided];
  }

  isLeft(angle) {
    return fit.twoSided && angle > Math.PI / 2;
  }

  // The room that a node has to itself.
  step(angle) {
    return this.layout.steps[Number(this.isLeft(angle))] * this.radian;
  }

  outwards(angle) {
    return fit.twoSided ? Math.PI * this.isLeft(angle) : angle;
  }

  point(angle, radius) {
    const [x, y] = this.centre;
    if (!fit.twoSided) return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
    return this.isLeft(angle) ? [x - radius, y + (Math.PI - angle) * this.radian] : [x + radius, y + angle * this.radian];
  }

  nodePoint(node) {
    return this.point(this.layout.angles[node], this.radius);
  }

  groupPoint(level, group) {
    return this.point(level.middles[group], level.radius * this.radius);
  }

  shows([x, y], margin = 20) {
    return Math.min(x, y) > -margin && Math.max(x, y) < this.size + margin;
  }

  // The angle of a point, and how far it lies outside the nodes.
  locate(point) {
    const [x, y] = point.map((value, axis) => value - this.centre[axis]);
    if (fit.twoSided) {
      const along = clamp(y / this.radian, -Math.PI / 2, Math.PI / 2 - 1e-9);
      return [x < 0 ? Math.PI - along : along, Math.abs(x) - this.radius];
    }
    const angle = Math.atan2(y, x);
    return [angle < -Math.PI / 2 ? angle + 2 * Math.PI : angle, Math.hypot(x, y) - this.radius];
  }

  nearestNode(angle) {
    const after = Math.min(bisect(this.angles, angle), this.angles.length - 1);
    const before = Math.max(after - 1, 0);
    return this.byAngle[angle - this.angles[before] < this.angles[after] - angle ? before : after];
  }

  // The outline of a stretch of the band. Each arc is in two halves, since one cannot close a circle.
  band(start, stop) {
    const [inner, outer] = [this.radius + BAND.from, this.radius + BAND.to];
    const [from, middle, to] = [start + 1e-6, (start + stop) / 2, stop - 1e-6];
    const at = (angle, radius) => rounded(this.point(angle, radius));
    const along = (radius, sweep, ...angles) =>
      angles.map((angle) => (fit.twoSided ? "L" : `A${radius},${radius} 0 0 ${sweep} `) + at(angle, radius)).join("");
    return `M${at(from, outer)}${along(outer, 1, middle, to)}L${at(to, inner)}${along(inner, 0, middle, from)}Z`;
  }

  // The way through the tree between two nodes, pulled a little towards the straight line.
  route(source, target) {
    const [up, down] = [[this.nodePoint(source)], [this.nodePoint(target)]];
    let turn = fit.twoSided ? [] : [this.centre];
    for (const level of this.layout.tree.slice(0, fit.twoSided ? 1 : Infinity)) {
      const [first, second] = [level.groupOf[source], level.groupOf[target]];
      if (first === second) {
        turn = [this.groupPoint(level, first)];
        break;
      }
      up.push(this.groupPoint(level, first));
      down.unshift(this.groupPoint(level, second));
    }
    const points = [...up, ...turn, ...down];
    return points.map((point, index) => {
      const along = index / (points.length - 1);
      const straight = (axis) => points[0][axis] * (1 - along) + points.at(-1)[axis] * along;
      return point.map((value, axis) => BUNDLING * value + (1 - BUNDLING) * straight(axis));
    });
  }

  // An SVG path: a uniform cubic B-spline, whose repeated ends pin it to the nodes.
  curve(source, target, arrow = 0) {
    const text = (x, y) => `${Math.round(10 * x) / 10},${Math.round(10 * y) / 10}`;
    if (source === target) {
      const [near, far] = [2, 12].map((depth) => text(...this.point(this.layout.angles[source], this.radius - depth)));
      return `M${near}A5,5 0 0 0 ${far}A5,5 0 0 0 ${near}`;
    }
    const route = this.route(source, target);
    const points = [route[0], ...route, route.at(-1), route.at(-1)];
    let path = `M${text(...route[0])}`;
    for (let index = 0; index + 2 < points.length; index++) {
      const [a, b, c] = [points[index], points[index + 1], points[index + 2]];
      const mix = (u, v, w) => text((u * a[0] + v * b[0] + w * c[0]) / 6, (u * a[1] + v * b[1] + w * c[1]) / 6);
      path += `C${mix(4, 2, 0)} ${mix(2, 4, 0)} ${mix(1, 4, 1)}`;
    }
    if (!arrow) return path;
    const [[fromX, fromY], [x, y]] = route.slice(-2);
    const back = Math.atan2(fromY - y, fromX - x);
    const barb = (turn, length) => text(x + 4 * Math.cos(back) + length * Math.cos(back + turn), y + 4 * Math.sin(back) + length * Math.sin(back + turn));
    return `${path}M${barb(0.45, arrow)}L${barb(0, 0)}L${barb(-0.45, arrow)}`;
  }

  // Keeps the given point of the window where it is.
  zoomBy(factor, about) {
    const most = Math.max(4, (14 * this.zoom) / (Math.min(...this.layout.steps) * this.radian));
    const zoom = clamp(this.zoom * factor, 1, most);
    const shift = this.centre.map((value, axis) => (about[axis] - value) * (1 - zoom / this.zoom));
    this.zoom = zoom;
    this.panBy(shift);
  }

  panBy(shift) {
    const slack = (this.zoom - 1) * this.size * 0.75;
    this.pan = this.pan.map((offset, axis) => (fit.twoSided && !axis ? 0 : clamp(offset + shift[axis], -slack, slack)));
  }
}
