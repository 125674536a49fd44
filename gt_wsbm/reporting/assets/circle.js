// The circular hierarchy: edges and nodes on canvases, and the groups as SVG arcs above them.
const HALF = 400;
const PIXELS_PER_UNIT = Math.min(2.5, (devicePixelRatio * (byId("circle").clientWidth || 800)) / HALF);
const BUNDLING = 0.8;
const ARC_GAP = 8;
const ARC_WIDTH = 14;
const LONGEST_NAME = 100;
const TREE_COLOR = "#5b9bd5";

const polar = (radius, angle) => [radius * Math.cos(angle), radius * Math.sin(angle)];

class Circle {
  constructor() {
    [this.base, this.top] = ["edges", "highlights"].map((id) => {
      const canvas = byId(id);
      canvas.width = canvas.height = 2 * HALF * PIXELS_PER_UNIT;
      const context = canvas.getContext("2d");
      context.scale(PIXELS_PER_UNIT, PIXELS_PER_UNIT);
      context.translate(HALF, HALF);
      return context;
    });
    this.fontSize = Math.min(12, 0.95 * (HALF - LONGEST_NAME) * fit.step);
    this.named = this.fontSize >= 6;
    this.base.font = this.top.font = `${this.fontSize}px sans-serif`;
    const widths = this.named ? fit.names.map((name) => this.base.measureText(name).width) : [];
    this.radius = HALF - ARC_GAP - ARC_WIDTH - 8 - Math.min(Math.max(0, ...widths), LONGEST_NAME);
    this.nodeRadius = Math.min(5.5, Math.max(1.6, 0.45 * this.radius * fit.step));
    this.byAngle = range(fit.names.length).sort((a, b) => fit.angles[a] - fit.angles[b]);
    this.level = fit.levels[0];
    this.scale = fit.scales[0];
  }

  nodePoint(node) {
    return polar(this.radius, fit.angles[node]);
  }

  groupPoint(level, group) {
    const [first, last] = level.spans[group];
    return polar(this.radius * level.radius, (first + last) / 2);
  }

  // The node under a point of the drawing: on the ring, or on its name.
  nodeAt(x, y) {
    const outside = Math.hypot(x, y) - this.radius;
    const onName = this.named && outside > ARC_GAP + ARC_WIDTH && Math.hypot(x, y) < HALF;
    if (!onName && (outside < -16 || outside > ARC_GAP)) return null;
    let angle = Math.atan2(y, x);
    if (angle < -Math.PI / 2) angle += 2 * Math.PI;
    let [low, high] = [0, this.byAngle.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (fit.angles[this.byAngle[middle]] < angle) low = middle;
      else high = middle;
    }
    const away = (place) => Math.abs(fit.angles[this.byAngle[place]] - angle);
    const nearest = away(low) < away(high) ? low : high;
    return away(nearest) * this.radius < 12 ? this.byAngle[nearest] : null;
  }

  // The way through the tree between two nodes, pulled a little towards the straight line.
  route(source, target) {
    const up = [this.nodePoint(source)];
    const down = [this.nodePoint(target)];
    let turn = [0, 0];
    for (const level of fit.levels) {
      const [first, second] = [level.groupOf[source], level.groupOf[target]];
      if (first === second) {
        turn = this.groupPoint(level, first);
        break;
      }
      up.push(this.groupPoint(level, first));
      down.unshift(this.groupPoint(level, second));
    }
    const points = [...up, turn, ...down];
    return points.map((point, index) => {
      const along = index / (points.length - 1);
      const straight = (axis) => points[0][axis] * (1 - along) + points.at(-1)[axis] * along;
      return point.map((value, axis) => BUNDLING * value + (1 - BUNDLING) * straight(axis));
    });
  }

  // A uniform cubic B-spline, whose repeated ends pin it to the nodes.
  traceEdge(context, source, target) {
    context.beginPath();
    if (source === target) {
      context.arc(...polar(this.radius - 7, fit.angles[source]), 5, 0, 2 * Math.PI);
      return;
    }
    const route = this.route(source, target);
    const points = [route[0], ...route, route.at(-1), route.at(-1)];
    context.moveTo(...route[0]);
    for (let index = 0; index + 2 < points.length; index++) {
      const [a, b, c] = points.slice(index, index + 3);
      const mix = (u, v, w) => [0, 1].map((axis) => (u * a[axis] + v * b[axis] + w * c[axis]) / 6);
      context.bezierCurveTo(...mix(4, 2, 0), ...mix(2, 4, 0), ...mix(1, 4, 1));
    }
  }

  paintEdges(context, edges, width, opacity) {
    const { sources, targets } = fit.edges;
    const { scale, level } = this;
    const emphasis = (edge) => (scale ? scale.emphasis[scale.shades[edge]] : 0.2);
    context.globalAlpha = scale ? opacity : 0.6 * opacity;
    for (const edge of edges.sort((a, b) => emphasis(a) - emphasis(b))) {
      context.strokeStyle = scale
        ? scale.colors[scale.shades[edge]]
        : level.colors[level.groupOf[sources[edge]]];
      context.lineWidth = width * (0.6 + emphasis(edge));
      this.traceEdge(context, sources[edge], targets[edge]);
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  paintNode(context, node, radius, color) {
    context.fillStyle = color ?? this.level.colors[this.level.groupOf[node]];
    context.beginPath();
    context.arc(...this.nodePoint(node), radius, 0, 2 * Math.PI);
    context.fill();
  }

  paintName(context, node) {
    const letters = [...fit.names[node]].slice(0, 60);
    while (letters.length > 2 && context.measureText(letters.join("")).width > LONGEST_NAME) {
      letters.splice(-2, 2, "…");
    }
    const flipped = Math.cos(fit.angles[node]) < 0;
    const start = this.radius + ARC_GAP + ARC_WIDTH + 4;
    context.save();
    context.rotate(fit.angles[node] + (flipped ? Math.PI : 0));
    Object.assign(context, { textAlign: flipped ? "right" : "left", textBaseline: "middle" });
    context.fillStyle = "#1f2429";
    context.fillText(letters.join(""), flipped ? -start : start, 0);
    context.restore();
  }

  paintTree() {
    const context = this.base;
    const size = fit.levels[0].spans.length > 150 ? 2.5 : 5;
    Object.assign(context, { strokeStyle: TREE_COLOR, fillStyle: TREE_COLOR, lineWidth: size / 6 });
    fit.levels.forEach((level, height) => {
      const above = fit.levels[height + 1];
      for (const group of level.order) {
        const [x, y] = this.groupPoint(level, group);
        context.beginPath();
        context.moveTo(x, y);
        context.lineTo(...(above ? this.groupPoint(above, above.parents[group]) : [0, 0]));
        context.stroke();
        const side = level === this.level ? 1.4 * size : 0.7 * size;
        context.fillRect(x - side / 2, y - side / 2, side, side);
      }
    });
  }

  paint() {
    const { sources, painted, width, opacity } = fit.edges;
    this.base.clearRect(-HALF, -HALF, 2 * HALF, 2 * HALF);
    this.paintEdges(this.base, range(Math.min(sources.length, painted)), 1.2 * width, opacity);
    this.paintTree();
    const stride = Math.ceil(fit.names.length / 5000);
    for (let place = 0; place < fit.names.length; place += stride) {
      this.paintNode(this.base, this.byAngle[place], this.nodeRadius);
      if (this.named) this.paintName(this.base, this.byAngle[place]);
    }
  }

  // Brings out some nodes and, if asked, their edges; the rest of the drawing fades.
  light(nodes, withEdges) {
    const { sources, targets, painted } = fit.edges;
    const chosen = new Set(nodes);
    const lit = [];
    for (let edge = 0; withEdges && nodes.length && edge < sources.length; edge++) {
      if (chosen.has(sources[edge]) || chosen.has(targets[edge])) lit.push(edge);
      if (lit.length === painted) break;
    }
    this.top.clearRect(-HALF, -HALF, 2 * HALF, 2 * HALF);
    this.base.canvas.classList.toggle("dimmed", nodes.length > 0);
    this.top.canvas.dataset.lit = lit.length;
    this.paintEdges(this.top, lit, lit.length > 1000 ? 0.7 : lit.length > 150 ? 1.1 : 1.7, 0.9);
    const marked = nodes.slice(0, 5000);
    for (const node of new Set([...lit.flatMap((e) => [sources[e], targets[e]]), ...marked])) {
      this.paintNode(this.top, node, this.nodeRadius);
      if (this.named) this.paintName(this.top, node);
    }
    if (nodes.length === 1 || !withEdges) {
      for (const node of marked) this.paintNode(this.top, node, this.nodeRadius + 2, "#1f2429");
    }
  }

  // Replaces the arcs by those of the current level.
  drawArcs() {
    const svg = byId("arcs");
    const make = (name, attributes) => {
      const made = document.createElementNS(svg.namespaceURI, name);
      for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
      return svg.appendChild(made);
    };
    const [inner, outer] = [this.radius + ARC_GAP, this.radius + ARC_GAP + ARC_WIDTH];
    svg.replaceChildren();
    for (const group of this.level.order) {
      const [first, last] = this.level.spans[group];
      const [start, middle, stop] = [first - fit.step / 2, (first + last) / 2, last + fit.step / 2];
      // In two halves, because one arc cannot close a circle.
      const arc = (radius, sweep, ...angles) =>
        angles.map((angle) => `A${radius},${radius} 0 0 ${sweep} ${polar(radius, angle)}`).join("");
      const color = this.level.colors[group];
      make("path", {
        d: `M${polar(outer, start)}${arc(outer, 1, middle, stop)}`
          + `L${polar(inner, stop)}${arc(inner, 0, middle, start)}Z`,
        fill: color,
        role: "button",
        tabindex: 0,
        "aria-label": `Group ${group}`,
        "data-group": group,
      });
      if ((stop - start) * inner > 7 * String(group).length + 4) {
        const [x, y] = polar((inner + outer) / 2, middle);
        const degrees = (middle * 180) / Math.PI + (Math.sin(middle) > 0 ? -90 : 90);
        const light = parseInt(color.slice(3, 5), 16) > 140;
        const transform = `translate(${x},${y}) rotate(${degrees})`;
        make("text", { transform, class: light ? "dark" : "" }).textContent = group;
      }
    }
  }
}
