#include "core/mover.hh"

namespace wsbm {

// Sums what a move adds to the rows of one level's pairs. Every pair that changes has `from` or
// `to` at one end, which gives it a slot without hashing. Whether it is new is unpredictable, so no
// branch depends on that.
template <class Width>
class Mover::Changes {
  public:
    Changes(Mover& mover, const Level& level, Step& step, size_t most, Width width)
        : level_(level),
          step_(step),
          width_(width),
          stride_(level.layout().stride),
          code_(level.code()),
          directed_(level.network().directed()),
          from_(step.from),
          to_(step.to),
          slots_(mover.slots_.data()),
          touched_(at_least(step.touched, most + 1)),
          rows_(at_least(step.records, (most + 1) * stride_)) {}

    double* row(Group source, Group target, Layer layer) {
        const bool is_from = (source == from_) | (target == from_);
        const Group near = to_ ^ ((from_ ^ to_) & -Group{is_from});
        const Arc arc = code_.make(source ^ target ^ near, directed_ & (source != near), layer);
        const uint32_t slot = 2 * arc + !is_from, known = slots_[slot];
        touched_[count_] = {{source, target, layer}, 0, slot};
        clear_row(rows_ + count_ * stride_, width_);
        count_ += known == 0;
        const uint32_t place = slots_[slot] = known | (count_ & -uint32_t{known == 0});
        return rows_ + (place - 1) * stride_;
    }

    // Turns the changes into the new rows.
    void finish() {
        for (uint32_t i = 0; i < count_; ++i) {
            Touched& touched = touched_[i];
            touched.pair = level_.pair(touched.slot & 1 ? to_ : from_, touched.slot / 2);
            add_row(rows_ + i * stride_, level_.record(touched.pair), width_);
        }
        step_.num_touched = count_;
    }

  private:
    const Level& level_;
    Step& step_;
    const Width width_;
    const size_t stride_;
    const ArcCode code_;
    const bool directed_;
    const Group from_, to_;
    uint32_t* const slots_;
    Touched* const touched_;
    double* const rows_;
    uint32_t count_ = 0;
};

void Mover::move_edges(const Level& level, Step& step, const Parcel& parcel) {
    with_width(level.layout().width, [&](auto width) {
        const size_t most = 2 * (parcel.num_arcs() + parcel.layers().size());
        Changes changes(*this, level, step, most, width);
        const Group from = step.from, to = step.to;
        for (size_t i = 0; i < parcel.num_arcs(); ++i) {
            const Group end = parcel.far_group(i), swap = -Group{is_incoming(parcel.arc(i))};
            const Layer layer = level.code().layer(parcel.arc(i));
            const auto row_at = [&](Group group) {
                const Group turn = (group ^ end) & swap;
                return changes.row(group ^ turn, end ^ turn, layer);
            };
            subtract_row(row_at(from), parcel.row(i), width);
            add_row(row_at(to), parcel.row(i), width);
        }
        for (const Layer layer : parcel.layers()) {
            const double* row = parcel.internal(layer);
            if (row[0] == 0) continue;
            subtract_row(changes.row(from, from, layer), row, width);
            add_row(changes.row(to, to, layer), row, width);
        }
        changes.finish();
    });
}

void Mover::lift_changes(const Level& below, const Step& lower, const Level& level, Step& step) {
    const Layouts::Lift& lift = level.network().layouts().lift_from(below.index());
    // Under one parent, the sums that one pair loses another gains.
    const bool sums_move = step.from != step.to;
    with_width(level.layout().width, [&](auto width) {
        Changes changes(*this, level, step, lower.num_touched, width);
        const size_t stride = below.layout().stride;
        for (size_t i = 0; i < lower.num_touched; ++i) {
            const Touched& pair = lower.touched[i];
            const double *before = below.record(pair.pair), *after = &lower.records[i * stride];
            if (!sums_move && !lift.rest_differs(before, after)) continue;
            double* row =
                changes.row(level.group_of(pair.source), level.group_of(pair.target), pair.layer);
            if (sums_move) lift.change_sums(before, after, row);
            lift.change_rest(before, after, row);
        }
        changes.finish();
    });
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
                // A pair between the two groups belongs to `from`, as in Changes.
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
    const size_t count = step.num_touched;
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
            if (step.from == step.to && !step.num_touched && !step.lost && !step.gained) break;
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
        for (size_t i = 0; i < step.num_touched; ++i) {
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
