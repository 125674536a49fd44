#include "core/mover.hh"

namespace wsbm {

// The working copy of a pair's row. Every pair that changes has `from` or `to` at one end, which
// gives it a slot without hashing.
inline double* Mover::touch(const Level& level, Step& step, const Ends& ends) {
    const auto [source, target, layer] = ends;
    const bool directed = level.network().directed();
    const Group near = source == step.from || target == step.from ? step.from : step.to;
    const Arc arc = source == near ? level.code().make(target, false, layer)
                                   : level.code().make(source, directed, layer);
    const uint32_t slot = 2 * arc + (near != step.from);
    const size_t stride = level.layout().stride;
    if (slots_[slot]) return &step.records[(slots_[slot] - 1) * stride];

    const Pair pair = level.pair(near, arc);
    step.touched.push_back({ends, pair, slot});
    slots_[slot] = step.touched.size();
    double* row = at_least(step.records, slots_[slot] * stride) + (slots_[slot] - 1) * stride;
    with_width(level.layout().width, [&](auto width) { copy_row(row, level.record(pair), width); });
    return row;
}

void Mover::move_edges(const Level& level, Step& step, const Parcel& parcel) {
    with_width(level.layout().width, [&](auto width) {
        for (size_t i = 0; i < parcel.num_arcs(); ++i) {
            const Group end = parcel.far_group(i);
            const Layer layer = level.code().layer(parcel.arc(i));
            const auto row_at = [&](Group group) {
                return is_incoming(parcel.arc(i)) ? touch(level, step, {end, group, layer})
                                                  : touch(level, step, {group, end, layer});
            };
            subtract_row(row_at(step.from), parcel.row(i), width);
            add_row(row_at(step.to), parcel.row(i), width);
        }
        for (const Layer layer : parcel.layers()) {
            const double* row = parcel.internal(layer);
            if (row[0] == 0) continue;
            subtract_row(touch(level, step, {step.from, step.from, layer}), row, width);
            add_row(touch(level, step, {step.to, step.to, layer}), row, width);
        }
    });
}

void Mover::lift_changes(const Level& below, const Step& lower, const Level& level, Step& step) {
    const Layouts& layouts = level.network().layouts();
    // Under one parent, the sums that one pair loses another gains.
    const bool sums_move = step.from != step.to;
    for (size_t i = 0; i < lower.touched.size(); ++i) {
        const Touched& pair = lower.touched[i];
        const double* before = below.record(pair.pair);
        const double* after = &lower.records[i * below.layout().stride];
        const bool rest_moves = layouts.rest_differs(below.index(), before, after);
        if (!sums_move && !rest_moves) continue;
        double* row = touch(level, step,
                            {level.group_of(pair.source), level.group_of(pair.target), pair.layer});
        if (sums_move) {
            layouts.lift_linear(below.index(), before, -1, row);
            layouts.lift_linear(below.index(), after, 1, row);
        }
        if (rest_moves) {
            layouts.lift_rest(below.index(), before, -1, row);
            layouts.lift_rest(below.index(), after, 1, row);
        }
    }
}

// The pairs of the two groups that no edge enters or leaves, if their group changes size.
void Mover::list_resized(const Level& level, Step& step) const {
    const bool directed = level.network().directed();
    const ArcCode code = level.code();
    for (const Group group : {step.from, step.to}) {
        if (step.size_after(level, group) != level.size(group)) {
            const SmallMap& pairs = level.group(group).pairs;
            Resized* resized = at_least(step.resized, step.num_resized + pairs.size() + 1);
            for (const auto [arc, pair] : pairs.slots()) {
                // A pair between the two groups belongs to `from`, as in touch().
                const bool is_shared = group != step.from && code.end(arc) == step.from;
                const uint32_t slot =
                    is_shared ? 2 * code.make(group, directed && !is_incoming(arc), code.layer(arc))
                              : 2 * arc + (group != step.from);
                resized[step.num_resized] = {pair, group, arc, 0};
                step.num_resized += (pair != 0) & (slots_[slot] == 0) & !(is_shared && step.lost);
            }
        }
        if (step.from == step.to) break;
    }
}

// Where a pair's cost depends on the sizes of its groups, it changes even if its edges stay.
double Mover::score_resized(const Level& level, Step& step) {
    list_resized(level, step);
    const EdgeTerm& term = level.edge_term();
    const size_t count = step.num_resized;
    double total = 0;
    for (size_t start = 0; start < count; start += kBatch / 2) {
        const size_t size = std::min(kBatch / 2, count - start);
        Resized* const batch = &step.resized[start];
        double edges[kBatch], places[kBatch], costs[kBatch];
        for (size_t i = 0; i < size; ++i) {
            const auto [pair, near, arc, change] = batch[i];
            const Group far = level.code().end(arc);
            const Layer layer = level.code().layer(arc);
            edges[2 * i] = edges[2 * i + 1] = level.record(pair)[0];
            places[2 * i] = term.places(level.size(near), level.size(far), near == far, layer);
            places[2 * i + 1] = term.places(step.size_after(level, near),
                                            step.size_after(level, far), near == far, layer);
        }
        term.pair_costs({edges, 1, 2 * size}, places, 1, costs);
        for (size_t i = 0; i < size; ++i)
            total += batch[i].change = level.weights().edges * (costs[2 * i + 1] - costs[2 * i]);
    }
    return total;
}

double Mover::score_pairs(const Level& level, Step& step, const Parcel& parcel) {
    const Layout& layout = level.layout();
    const bool reads_places = level.edge_term().reads_places;
    double change = reads_places ? score_resized(level, step) : 0;
    const size_t count = step.touched.size();
    double* places = reads_places ? at_least(places_, count) : nullptr;
    Layer* layers = level.network().num_layers() > 1 ? at_least(layers_, count) : nullptr;
    for (size_t i = 0; i < count; ++i) {
        const Touched& pair = step.touched[i];
        slots_[pair.slot] = 0;
        if (layers) layers[i] = pair.layer;
        if (!reads_places) continue;
        places[i] = level.edge_term().places(step.size_after(level, pair.source),
                                             step.size_after(level, pair.target),
                                             pair.source == pair.target, pair.layer);
    }
    scorer_.complete(level.tariff(), {places, layers}, step.records.data(), count);

    const size_t width = level.spread_width();
    double* const totals = at_least(step.spread_totals, width * level.network().num_layers());
    if (width)
        for (const Layer layer : parcel.layers())
            copy_row(totals + layer * width, level.spread_totals(layer), width);
    double internal_edges = 0;
    for (size_t i = 0; i < count; ++i) {
        const Touched& pair = step.touched[i];
        const double *before = level.record(pair.pair), *after = &step.records[i * layout.stride];
        change += after[layout.cost()] - before[layout.cost()];
        internal_edges += (pair.source == pair.target) * (after[0] - before[0]);
        if (!width) continue;
        level.add_spreads(before, -1, totals + pair.layer * width);
        level.add_spreads(after, 1, totals + pair.layer * width);
    }
    return change + level.internal_edge_cost() * internal_edges;
}

double Mover::score_groups(const Level& level, const Step& step, const Parcel& parcel) const {
    double change = 0;
    Census census = level.census(step.from);
    if (level.index() == first_) {
        change = parcel.group_change(level, step.from, -1) + parcel.group_change(level, step.to, 1);
    } else {
        const auto resize = [&](Group group) {
            return level.group_cost(step.size_after(level, group), {}) - level.group(group).cost;
        };
        if (step.lost == 0 && step.gained == 0) return 0;
        change = resize(step.from) + (step.from != step.to ? resize(step.to) : 0);
    }
    const int new_groups = step.creates(level) - step.empties(level);
    if (new_groups == 0 && step.gained == step.lost) return change;
    change -= level.census_cost(census);
    census.nodes += step.gained - step.lost;
    census.groups += new_groups;
    return change + level.census_cost(census);
}

double Mover::score_spreads(const Hierarchy& hierarchy, const Parcel& parcel) {
    double change = 0;
    for (const Layer layer : parcel.layers()) {
        totals_.clear();
        for (size_t l = 0; l <= hierarchy.depth(); ++l) {
            const Level& level = hierarchy[l];
            totals_.push_back(l >= first_ && l < end_
                                  ? steps_[l].spread_totals.data() + layer * level.spread_width()
                                  : level.spread_totals(layer));
        }
        change += spread_costs_.emplace_back(hierarchy.spread_cost(totals_)) -
                  hierarchy.spread_costs_[layer];
    }
    return change;
}

double Mover::plan(const Hierarchy& hierarchy, const Parcel& parcel, Group target) {
    first_ = end_ = parcel.level();
    spread_costs_.clear();
    if (target == parcel.origin()) return 0;
    at_least(steps_, hierarchy.depth() + 1);
    double change = 0;
    bool has_spreads = false;
    for (size_t l = first_; l <= hierarchy.depth(); end_ = ++l) {
        const Level& level = hierarchy[l];
        Step& step = steps_[l];
        step.touched.clear();
        step.num_resized = 0;
        at_least(slots_, 2 * level.code().bound(level.capacity()));
        if (l == first_) {
            step.from = parcel.origin();
            step.to = target;
            step.lost = step.gained = parcel.nodes().size();
            move_edges(level, step, parcel);
        } else {
            const Step& lower = steps_[l - 1];
            step.from = level.group_of(lower.from);
            step.to = level.group_of(lower.to);
            step.lost = lower.empties(hierarchy[l - 1]);
            step.gained = lower.creates(hierarchy[l - 1]);
            lift_changes(hierarchy[l - 1], lower, level, step);
            if (step.from == step.to && step.touched.empty() && !step.lost && !step.gained) break;
        }
        change += score_pairs(level, step, parcel) + score_groups(level, step, parcel);
        has_spreads |= level.spread_width() > 0;
    }
    return has_spreads ? change + score_spreads(hierarchy, parcel) : change;
}

void Mover::commit(Hierarchy& hierarchy, const Parcel& parcel) {
    const uint32_t label = hierarchy[first_].group(parcel.origin()).label;
    for (size_t l = first_; l < end_; ++l) {
        Level& level = hierarchy.levels_[l];
        Step& step = steps_[l];
        if (l == first_) {
            for (const Node node : parcel.nodes()) {
                level.remove_member(node);
                level.add_member(step.to, node, label);
            }
        } else {
            if (step.gained) level.add_member(step.to, steps_[l - 1].to, label);
            if (step.lost) level.remove_member(steps_[l - 1].from);
        }
        level.groups_[step.from].degrees.add(parcel.degrees(), -1);
        level.groups_[step.to].degrees.add(parcel.degrees(), 1);
        level.refresh(step.from);
        level.refresh(step.to);
        const size_t stride = level.layout().stride;
        for (size_t i = 0; i < step.touched.size(); ++i) {
            const double* record = &step.records[i * stride];
            const Touched& touched = step.touched[i];
            Pair pair = touched.pair;
            if (!pair && record[0] == 0) continue;
            if (!pair) pair = level.add_pair(touched);
            copy_row(level.edit(pair), record, stride);
            if (record[0] == 0) level.remove_pair(pair);
        }
        for (size_t i = 0; i < step.num_resized; ++i) {
            double* record = level.edit(step.resized[i].pair);
            record[level.layout().cost()] += step.resized[i].change;
            record[level.layout().priced_cost()] += step.resized[i].change;
        }
        if (const size_t width = level.spread_width())
            for (const Layer layer : parcel.layers())
                copy_row(&level.spread_totals_[layer * width], &step.spread_totals[layer * width],
                         width);
    }
    for (size_t i = 0; i < spread_costs_.size(); ++i)
        hierarchy.spread_costs_[parcel.layers()[i]] = spread_costs_[i];
}

}  // namespace wsbm
