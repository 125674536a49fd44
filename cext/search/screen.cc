#include "search/screen.hh"

#include "support/heartbeat.hh"

namespace wsbm {

template <class Width>
void Screen::fill(const Level& level, const Parcel& parcel, const std::vector<Group>& targets,
                  Width width) {
    const size_t arcs = parcel.num_arcs(), priced = level.layout().priced_cost();
    const size_t most = (targets.size() + 1) * (arcs + 3 * parcel.layers().size());
    const ArcCode code = level.code();
    Arc* const arc_of = at_least(arcs_, most);
    const bool directed = level.network().directed();
    const Group origin = parcel.origin();
    double* const rows = at_least(rows_, most * width);
    double* const before = at_least(before_, most);
    size_t size = 0;
    block_ends_.clear();

    for (size_t block = 0; block <= targets.size(); ++block) {
        const Group group = block ? targets[block - 1] : origin;
        const double sign = block ? 1 : -1;
        const size_t first = size;
        level.with_pairs(group, [&](auto pair_of) {
            const double* const records = level.record(0);
            const double* row = parcel.row(0);
            const size_t stride = level.layout().stride;
            for (size_t i = 0; i < arcs; ++i, row += width) {
                const double* record = records + pair_of(parcel.arc(i)) * stride;
                combine_rows(rows + (first + i) * width, record, row, width,
                             [=](auto sum, auto x) { return sum + sign * x; });
                before[first + i] = record[priced];
                arc_of[first + i] = parcel.arc(i);
            }
        });
        size += arcs;
        // That treated each arc as a pair of its own. Mend those that end in the two groups.
        const auto row_of = [&](Arc arc) {
            if (const uint32_t i = parcel.position(arc); i != kNone)
                return rows + (first + i) * width;
            const double* record = level.record(level.pair(group, arc));
            copy_row(rows + size * width, record, width);
            before[size] = record[priced];
            arc_of[size] = arc;
            return rows + size++ * width;
        };
        for (const Layer layer : parcel.layers()) {
            const uint32_t incoming = parcel.position(code.make(group, true, layer));
            const double* internal = parcel.internal(layer);
            if (incoming != kNone || internal[0] > 0) {
                double* own = row_of(code.make(group, false, layer));
                for (size_t c = 0; c < width; ++c) own[c] += sign * internal[c];
                if (incoming != kNone) {
                    for (size_t c = 0; c < width; ++c) own[c] += sign * parcel.row(incoming)[c];
                    std::fill_n(rows + (first + incoming) * width, size_t{width}, 0.0);
                }
            }
            for (int in = 0; block && in <= directed; ++in)
                if (const uint32_t i = parcel.position(code.make(group, in, layer)); i != kNone)
                    subtract_row(row_of(code.make(origin, directed && !in, layer)), parcel.row(i),
                                 width);
        }
        block_ends_.push_back(size);
    }
}

Whereabouts Screen::locate(const Level& level, const Parcel& parcel,
                           const std::vector<Group>& targets) {
    const size_t size = block_ends_.back();
    const ArcCode code = level.code();
    Whereabouts where;
    if (level.network().num_layers() > 1) {
        where.layers = at_least(layers_, size);
        for (size_t i = 0; i < size; ++i) layers_[i] = code.layer(arcs_[i]);
    }
    if (!level.edge_term().reads_places) return where;
    where.places = at_least(places_, size);
    const double moved = parcel.nodes().size(), left = level.size(parcel.origin()) - moved;
    for (size_t block = 0, i = 0; block <= targets.size(); ++block) {
        const Group group = block ? targets[block - 1] : parcel.origin();
        const double own = block ? level.size(group) + moved : left;
        for (; i < block_ends_[block]; ++i) {
            const Group far = code.end(arcs_[i]);
            const double other = far == parcel.origin() ? left : level.size(far);
            places_[i] = level.edge_term().places(own, other, far == group, code.layer(arcs_[i]));
        }
    }
    return where;
}

// A group's pairs that keep their edges still change their places, which the edge term alone reads.
double Screen::resize(const Level& level, const Parcel& parcel, size_t block, Group group) {
    const ArcCode code = level.code();
    const EdgeTerm& term = level.edge_term();
    const Arc* const mended =
        arcs_.data() + (block ? block_ends_[block - 1] : 0) + parcel.num_arcs();
    const Arc* const end = arcs_.data() + block_ends_[block];
    const double moved = parcel.nodes().size(), size = level.size(group);
    const double resized = block ? size + moved : size - moved;
    double edges[kBatch], places[kBatch], costs[kBatch], total = 0;
    size_t count = 0;
    const auto flush = [&] {
        term.pair_costs({edges, 1, count}, places, level.weights().edges, costs);
        for (size_t i = 0; i < count; i += 2) total += costs[i + 1] - costs[i];
        count = 0;
    };
    level.group(group).pairs.for_each([&](Arc arc, Pair pair) {
        const Group far = code.end(arc);
        if (parcel.position(arc) != kNone) return;
        const bool is_near = far == group || far == parcel.origin();
        if (is_near && std::find(mended, end, arc) != end) return;
        const double other = level.size(far),
                     other_after = other - moved * (far == parcel.origin());
        edges[count] = edges[count + 1] = level.record(pair)[0];
        places[count] = term.places(size, other, far == group, code.layer(arc));
        places[count + 1] = term.places(resized, other_after, far == group, code.layer(arc));
        if ((count += 2) == kBatch) flush();
    });
    flush();
    return total;
}

// The share of the departure's resize() that is between the origin and a target.
double Screen::resize_between(const Level& level, const Parcel& parcel, Group target) const {
    const EdgeTerm& term = level.edge_term();
    const double size = level.size(parcel.origin());
    double total = 0;
    for (Layer layer = 0; layer < level.network().num_layers(); ++layer) {
        for (int incoming = 0; incoming <= level.network().directed(); ++incoming) {
            const Arc arc = level.code().make(target, incoming, layer);
            const Pair pair = level.pair(parcel.origin(), arc);
            if (!pair || parcel.position(arc) != kNone) continue;
            double costs[kBatch], places[] = {term.places(size, level.size(target), false, layer),
                                              term.places(size - parcel.nodes().size(),
                                                          level.size(target), false, layer)};
            term.pair_costs({level.record(pair), 0, 2}, places, level.weights().edges, costs);
            total += costs[1] - costs[0];
        }
    }
    return total;
}

std::vector<double>& Screen::scores(const Level& level, const Parcel& parcel,
                                    const std::vector<Group>& targets) {
    with_width(level.layout().width, [&](auto width) { fill(level, parcel, targets, width); });
    const size_t size = block_ends_.back();
    Heartbeat::work(size);
    double* const change = at_least(after_, size + 1);
    scorer_.priced_costs(level.tariff(), locate(level, parcel, targets), rows_.data(), size,
                         change);
    for (size_t i = 0; i < size; ++i) change[i] -= before_[i];

    const auto block_change = [&](size_t block, Group group, int sign) {
        double sum = 0;
        for (size_t i = block ? block_ends_[block - 1] : 0; i < block_ends_[block]; ++i)
            sum += change[i];
        if (level.edge_term().reads_places) sum += resize(level, parcel, block, group);
        return sum + parcel.group_change(level, group, sign) +
               sign * level.internal_edge_cost() * parcel.edges_with(group);
    };
    const double departure = block_change(0, parcel.origin(), -1);
    scores_.clear();
    for (size_t t = 0; t < targets.size(); ++t) {
        double score = departure + block_change(t + 1, targets[t], 1);
        // The arrival has scored the pairs between the two groups in full.
        if (level.edge_term().reads_places) score -= resize_between(level, parcel, targets[t]);
        for (const Layer layer : parcel.layers())
            for (const bool incoming : {false, true})
                if (const uint32_t i =
                        parcel.position(level.code().make(targets[t], incoming, layer));
                    i != kNone)
                    score -= change[i];
        scores_.push_back(score);
    }
    return scores_;
}

}  // namespace wsbm
