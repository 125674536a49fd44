// The hierarchy: what it shows, and how it answers the mouse, a finger and the keys.
const MOST_LIT = 3000;
const DIMMED = 0.14;
const ZOOM_KEYS = { "+": 1.6, "=": 1.6, "-": 1 / 1.6, 0: 0 };
const ARROW_KEYS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

function describeNode(node) {
  const edges = heaviestEdges(node).map(({ other, arrow, text }) =>
    element("span", { class: "pair edge" }, element("span", {}, `${arrow} `, nameOf(other)), element("span", {}, text)),
  );
  const place = `Group ${shownLevel().groupOf[node]} · ${counted(fit.degrees[node], "edge")}`;
  return [element("strong", {}, nameOf(node)), labelOf(node), place, describeConfidence(node), edges.length > 0 && `${edgesTitle()}:`, ...edges];
}

function describeGroup(group) {
  const { labels, sizes } = shownLevel();
  const members = labels?.share[group] > 0.5 ? null : groupCaption(group);
  return [element("strong", {}, `Group ${group}`), counted(sizes[group], "node"), labels?.make_up[group], members];
}

class Drawing {
  ring = new Ring();
  base = new EdgeCanvas("edges", this.ring);
  top = new EdgeCanvas("highlights", this.ring);
  pointers = new Map();
  matches = [];
  hovered = null;
  cursor = this.ring.byAngle[0];
  focusedStretch = 0;

  constructor() {
    const box = (this.box = byId("circle"));
    byId("selection").before(...legendAndDownloads("hierarchy", "legend"));
    box.classList.toggle("two-sided", fit.twoSided);
    listen(box, {
      pointerdown: (event) => this.press(event),
      pointermove: (event) => this.move(event),
      pointerup: (event) => this.release(event),
      pointercancel: (event) => this.release(event),
      pointerleave: (event) => event.pointerType === "touch" || this.point({}),
      keydown: (event) => this.key(event),
      focusin: (event) => this.focus(event.target),
      focusout: (event) => this.blur(event.relatedTarget),
    });
    // The wheel alone scrolls the page. A pinch on a trackpad comes as a wheel with Ctrl.
    const wheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 120), pointIn(box, event));
    };
    box.addEventListener("wheel", wheel, { passive: false });
    this.measure();
    new ResizeObserver(() => this.measure() && this.show(true)).observe(box);
  }

  // Returns whether the size has changed.
  measure() {
    const size = Math.max(this.box.clientWidth, 200);
    if (size === this.ring.size) return false;
    const hasNames = fit.named || fit.names.length <= 100;
    const height = clamp(Math.max(...this.ring.layout.steps) * size * 0.33, 8, 12);
    const widths = byDegree.slice(0, 300).map((node) => textWidth(fit.names[node], height)).sort((a, b) => a - b);
    const room = Math.min(1.3 * widths[Math.floor(0.9 * widths.length)], widths.at(-1) + 8, size * (fit.twoSided ? 0.24 : 0.15));
    this.ring.resize(size, hasNames ? room : 0);
    byId("marks").setAttribute("viewBox", `0 0 ${size} ${size}`);
    return true;
  }

  show(withEdges) {
    if (withEdges) {
      const { widths, opacities } = fit.edges;
      const which = Number(choice.layer >= 0);
      this.base.show(sampledEdges(), (widths[which] * Math.max(this.ring.size, 500)) / 650, opacities[which]);
    }
    this.light();
  }

  // Brings out a node, a group or what the search found. The rest of the drawing fades.
  light() {
    const [node, group] = [this.hovered ?? pinnedNode(), selectedGroup()];
    const nodes = node !== null ? [node] : group !== null ? [...shownLevel().members[group]] : [];
    const edges = nodes.length ? edgesAt(nodes, MOST_LIT) : [];
    this.top.show(edges, edges.length > 1000 ? 0.7 : edges.length > 150 ? 1.1 : 1.6, 0.9, node !== null);
    const ends = edges.toReversed().flatMap((edge) => [fit.edges.sources[edge], fit.edges.targets[edge]]);
    this.wanted = nodes.length ? [...nodes, ...ends] : this.matches;
    this.ringed = node !== null ? [node] : nodes.length ? [] : this.matches.slice(0, 300);
    this.base.canvas.style.opacity = this.wanted.length ? DIMMED : 1;
    this.drawMarks();
  }

  drawMarks() {
    const { ring } = this;
    const lit = this.wanted.length ? new Set(this.wanted) : null;
    const names = nameMarks(ring, this.wanted, lit);
    const ringAt = (node, more) => {
      const [cx, cy] = ring.nodePoint(node);
      return shape("circle", { cx, cy, r: 6, fill: "none", ...more });
    };
    this.focusedStretch %= shownLevel().stretches.groups.length;
    const cursor = { id: "cursor", tabindex: 0, role: "button", "data-key": "cursor", "aria-label": `Node ${fit.names[this.cursor]}` };
    this.drawingMarks = true;
    keepingFocus(() =>
      fill(
        byId("marks"),
        shape("g", { opacity: lit ? 0.35 : 1 }, treeMarks(ring)),
        bandMarks(ring, this.focusedStretch),
        nodeMarks(ring, lit),
        shape("g", { "aria-hidden": true }, names),
        this.ringed.map((node) => ringAt(node, { stroke: INK, "stroke-width": 1.5 })),
        ringAt(this.cursor, cursor),
        sideTitles(ring),
      ),
    );
    this.drawingMarks = false;
  }

  legend() {
    const [legend, scale] = [new Legend(), edgeScale()];
    if (scale) legend.scale(scale);
    else legend.text("An edge has the colour of its source’s group.");
    if (!fit.twoSided) legend.line("hierarchy", (y) => shape("path", { d: `M0,${y}h22`, ...TREE_LOOK, "stroke-width": 1.5 }));
    if (showsConfidence()) {
      legend.text("confidence in each node’s group");
      for (const [, color, text] of CONFIDENCE_KEYS) legend.key(color, text);
    }
    const [shown, all] = [this.base.edges.length, fit.edges.totals[choice.layer + 1]];
    if (shown < all) legend.text(`${amount(shown)} of ${counted(all, "edge")} are shown, at random.`);
    if (!fit.edges.complete) legend.text("A selection lights only those of its edges that this page holds.");
    return legend;
  }

  figure() {
    const marks = [...byId("marks").children].filter(({ id }) => id !== "cursor").map((mark) => mark.cloneNode(true));
    const parts = [this.base.asShape(this.wanted.length ? DIMMED : 1), this.top.asShape(), marks];
    return { width: this.ring.size, height: this.ring.size, parts };
  }

  finish() {
    for (const canvas of [this.base, this.top]) canvas.paint(canvas.edges.length);
  }

  // The node or group at a point. A finger need come less close than a mouse.
  hit(event) {
    const [angle, outside] = this.ring.locate(pointIn(this.box, event));
    const reach = event.pointerType === "touch" ? 44 : 16;
    const named = event.target.dataset.node;
    if (named) return { node: Number(named) };
    const node = this.ring.nearestNode(angle);
    const away = Math.abs(this.ring.layout.angles[node] - angle) * this.ring.radian - this.ring.step(angle) / 2;
    if (away > reach || outside < -reach || outside > BAND.to + Math.max(this.ring.nameRoom, 4)) return {};
    // A finger on the inner half of the band more likely meant a node.
    return outside > (event.pointerType === "touch" ? (BAND.from + BAND.to) / 2 : BAND.from) && outside < BAND.to + 2 ? { group: shownLevel().groupOf[node] } : { node };
  }

  // With a place, a tooltip there says what it is.
  point({ node = null, group = null }, at = null) {
    if (node !== this.hovered) {
      this.hovered = node;
      this.light();
    }
    const lines = at && (node !== null ? describeNode(node) : group !== null && describeGroup(group));
    showTip(byId("tooltip"), ...(at ?? [0, 0]), ...(lines || []));
    this.box.style.cursor = byId("tooltip").hidden ? "" : "pointer";
  }

  pick({ node = null, group = null }) {
    if (node !== null) this.cursor = node;
    if (node !== null && node !== pinnedNode()) chooseNode(node);
    else if (group !== null && (group !== selectedGroup() || choice.pinned)) chooseGroup(group);
    else choose({ anchor: null, pinned: false });
  }

  press(event) {
    if (event.button || event.target.closest("button")) return;
    this.pointers.set(event.pointerId, pointIn(this.box, event));
    this.travelled = this.pointers.size > 1 ? Infinity : 0;
    this.pressed = this.hit(event);
    this.box.setPointerCapture(event.pointerId);
  }

  move(event) {
    const [now, before] = [pointIn(this.box, event), this.pointers.get(event.pointerId)];
    if (!before) return this.point(event.target.closest("button") ? {} : this.hit(event), now);
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    this.pointers.set(event.pointerId, now);
    this.travelled += distance(now, before);
    if (other) this.zoomBy(distance(now, other) / (distance(before, other) || 1), other);
    else if (this.ring.zoom > 1 && this.travelled > 8) {
      this.ring.panBy(now.map((value, axis) => value - before[axis]));
      this.moved();
    }
  }

  release(event) {
    if (!this.pointers.delete(event.pointerId) || event.type !== "pointerup" || this.travelled > 8) return;
    this.pick(this.pressed);
    this.point(choice.anchor === null && event.pointerType === "touch" ? {} : this.pressed, pointIn(this.box, event));
  }

  // What an element that has the focus stands for, and where.
  subjectOf(target) {
    if (target.id === "cursor") return [{ node: this.cursor }, this.ring.nodePoint(this.cursor)];
    if (!target.dataset.stretch) return null;
    const { groups, starts, stops } = shownLevel().stretches;
    const index = (this.focusedStretch = Number(target.dataset.stretch));
    return [{ group: groups[index] }, this.ring.point((starts[index] + stops[index]) / 2, this.ring.radius + BAND.to)];
  }

  focus(target) {
    if (this.drawingMarks || !target.matches(":focus-visible") || !this.subjectOf(target)) return;
    this.bringIntoView(this.subjectOf(target)[1]);
    this.point(...this.subjectOf(target));
  }

  // Drawing the marks anew would remove the one that the focus is on its way to.
  blur(next) {
    if (!this.drawingMarks && !byId("marks").contains(next)) this.point({});
  }

  key(event) {
    const [subject, step] = [this.subjectOf(event.target)?.[0], ARROW_KEYS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ZOOM_KEYS) this.zoomBy(ZOOM_KEYS[event.key]);
    else if (subject && (event.key === "Enter" || event.key === " ")) this.pick(subject);
    else if (subject && step && "node" in subject) {
      const { byAngle } = this.ring;
      this.cursor = byAngle.at((byAngle.indexOf(this.cursor) + step) % byAngle.length);
      this.focus(event.target);
    } else if (subject && step) {
      const stretches = [...byId("marks").querySelectorAll("[data-stretch]")];
      const next = stretches.at((this.focusedStretch + step) % stretches.length);
      [event.target.tabIndex, next.tabIndex] = [-1, 0];
      next.focus({ preventScroll: true });
    } else return;
    event.preventDefault();
  }

  bringIntoView(point) {
    if (this.ring.zoom === 1 || this.ring.shows(point, -30)) return;
    this.ring.panBy(point.map((value) => this.ring.size / 2 - value));
    this.moved();
  }

  // Without a point, the selection or else the node under the cursor moves to the middle.
  zoomBy(factor, about = null) {
    const node = choice.anchor ?? this.cursor;
    this.ring.zoomBy(factor, about ?? this.ring.nodePoint(node));
    if (!about) this.ring.panBy(this.ring.nodePoint(node).map((value) => this.ring.size / 2 - value));
    this.moved();
  }

  moved() {
    byId("tooltip").hidden = true;
    this.box.classList.toggle("zoomed", this.ring.zoom > 1);
    for (const canvas of [this.base, this.top]) canvas.follow();
    this.drawMarks();
    clearTimeout(this.settling);
    this.settling = setTimeout(() => [this.base, this.top].forEach((canvas) => canvas.repaint()), 150);
  }
}
