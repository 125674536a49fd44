// The flows between the groups of the chosen level, layer and weight: the rows of wsbm.pairs.
class Flows {
  constructor() {
    this.level = shownLevel();
    this.table = this.level.flows[choice.layer + 1];
    const { counts, targets } = this.table;
    if (!this.table.sources) {
      this.table.sources = new Uint32Array(targets.length);
      let start = 0;
      counts.forEach((count, group) => this.table.sources.fill(group, start, (start += count)));
    }
    this.count = targets.length;
    this.weight = shownWeight();
    this.isNumeric = Boolean(this.weight && !this.weight.categories);
    this.isSigned = this.isNumeric && this.weight.signed;
    this.column = this.table.weights[choice.weight];
    this.measured = this.isNumeric ? this.column : this.table.edges;
    const name = this.isNumeric ? this.weight.name : "edges";
    this.titles = {
      total: this.isNumeric ? `total ${name}` : "edges",
      mean: this.isNumeric ? `mean ${name}` : "edges per pair of nodes",
      relative: `${name} ${this.isSigned ? "minus" : "over"} what size predicts`,
    };
  }

  // As source and target; without direction, a bipartite network's first side comes first.
  ends(row) {
    const ends = [this.table.sources[row], this.table.targets[row]];
    return !fit.directed && this.level.sides?.[ends[0]] ? ends.reverse() : ends;
  }

  edges(row) {
    return this.table.edges.total[row];
  }

  observed(row) {
    return this.column?.observed?.[row] ?? this.edges(row);
  }

  total(row) {
    return this.measured.total[row];
  }

  mean(row) {
    if (this.isNumeric) return this.total(row) / this.observed(row);
    const [source, target] = [this.table.sources[row], this.table.targets[row]];
    const { sizes } = this.level;
    const inside = (sizes[source] * (sizes[source] - 1)) / (fit.directed ? 1 : 2);
    const pairs = Math.max(source === target ? inside : sizes[source] * sizes[target], 1);
    return this.total(row) / pairs / fit.layerCounts[choice.layer + 1];
  }

  expected(row) {
    const [source, target] = [this.table.sources[row], this.table.targets[row]];
    const { sending, receiving } = this.measured;
    if (this.isSigned) return this.observed(row) * (sending[source] + receiving[target]);
    const back = fit.directed || source === target ? 0 : sending[target] * receiving[source];
    return sending[source] * receiving[target] + back;
  }

  relative(row) {
    const [total, expected] = [this.total(row), this.expected(row)];
    return this.isSigned ? (total - expected) / this.observed(row) : total / expected;
  }

  relativeText(row) {
    const value = this.relative(row);
    return Number.isFinite(value) ? `${this.isSigned ? "+".repeat(value > 0) : "×"}${amount(value)}` : "–";
  }

  find(source, target) {
    const { sources, targets } = this.table;
    const [start, stop] = [bisect(sources, source), bisect(sources, source + 1)];
    const row = start + bisect(targets.subarray(start, stop), target);
    return row < stop && targets[row] === target ? row : null;
  }

  // All, or those that touch a group.
  rows(group = null) {
    const { sources, targets } = this.table;
    const found = [];
    for (let row = 0; row < this.count; row++) {
      if (group === null || sources[row] === group || targets[row] === group) found.push(row);
    }
    return found;
  }

  // Whatever their sign.
  largest(rows, limit, measure = "total") {
    return largest(rows, (row) => Math.abs(this[measure](row)), limit);
  }

  // For some rows, the node at each end that has most of the flow: a label may hide that one
  // member makes nearly all of it. That takes every edge, and weights of one sign.
  mainEnds(rows) {
    const { sources, targets, complete, copies } = fit.edges;
    if (!complete || this.isSigned) return null;
    const { groupOf, sizes, sides } = this.level;
    const key = (first, second) => first * sizes.length + second;
    const tallies = new Map(rows.map((row) => [key(...this.ends(row)), [new Map(), new Map()]]));
    for (let edge = 0; edge < sources.length; edge++) {
      let [first, second] = [sources[edge], targets[edge]];
      const turned = sides ? sides[groupOf[first]] : groupOf[first] > groupOf[second];
      if (!fit.directed && turned) [first, second] = [second, first];
      const tally = tallies.get(key(groupOf[first], groupOf[second]));
      if (!tally || !inLayer(edge)) continue;
      const value = (this.isNumeric ? this.weight.values[edge] || 0 : 1) * (copies?.[edge] ?? 1);
      const inside = !fit.directed && groupOf[first] === groupOf[second];
      tally[0].set(first, (tally[0].get(first) ?? 0) + value);
      if (!inside || first !== second) tally[1 - inside].set(second, (tally[1 - inside].get(second) ?? 0) + value);
    }
    const main = (tally) => [...tally].reduce((best, each) => (each[1] > best[1] ? each : best), [null, 0]);
    return new Map(rows.map((row) => [row, tallies.get(key(...this.ends(row))).map(main)]));
  }
}
