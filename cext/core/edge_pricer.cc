#include "core/edge_pricer.hh"

#include <set>
#include <stdexcept>

namespace wsbm {
namespace {

// A negative count would index the tables of factorials.
double checked_count(double count) {
    if (count < 0) throw std::invalid_argument("more edges are removed than there are");
    return count;
}

void check_row(const Layout& layout, const double* row) {
    checked_count(row[0]);
    for (const Columns& columns : layout.channels) {
        const double values = checked_count(row[columns.count]);
        const double sum = columns.grids->sums[0].read(row + columns.sums[0]);
        if (sum < 0) throw std::invalid_argument("more is taken from a channel than it holds");
        if (sum > 0 && values == 0) throw std::invalid_argument("a channel has a sum but no edge");
    }
}

}  // namespace

EdgePricer::EdgePricer(const Hierarchy& hierarchy, const Objective& objective, size_t first,
                       const std::vector<uint32_t>& channels)
    : hierarchy_(hierarchy), network_(hierarchy.network()), objective_(objective), first_(first) {
    for (size_t level = 0; level <= hierarchy.depth(); ++level) {
        Layout& priced = pairs_.emplace_back().layout;
        if (!channels.empty()) priced.width = hierarchy[level].layout().width;
        for (const Columns& columns : hierarchy[level].layout().channels)
            if (std::binary_search(channels.begin(), channels.end(), columns.channel))
                priced.channels.push_back(columns);
    }
    if (pairs_.at(first).layout.channels.size() != channels.size())
        throw std::out_of_range("no such channel");
}

void EdgePricer::price(const std::vector<TieChange>& changes, double* costs) {
    for (Pairs& pairs : pairs_) {
        pairs.positions.clear();
        pairs.rows.clear();
    }
    const std::vector<Columns>& channels = pairs_[first_].layout.channels;
    std::set<size_t> counts;  // channels may share the column that counts their values
    for (const Columns& columns : channels)
        if (columns.count) counts.insert(columns.count);
    for (const TieChange& change : changes) {
        double* row = new_row(first_, change.source, change.target, change.layer);
        row[0] += change.after - change.before;
        // Above level 0, all edges between two nodes have one value together.
        const double values =
            first_ == 0 ? change.after - change.before : (change.after > 0) - (change.before > 0);
        for (const size_t count : counts) row[count] += values;
        if (change.channel == 0 && change.amount == 0) continue;
        if (change.channel >= channels.size()) throw std::out_of_range("no such channel");
        const Columns& columns = channels[change.channel];
        columns.grids->sums[0].add(change.amount, row + columns.sums[0]);
    }
    for (size_t level = first_; level <= hierarchy_.depth(); ++level) {
        costs[level] += pair_costs(level);
        if (level < hierarchy_.depth()) lift(level);
    }
    if (first_ > 0) return;
    costs[0] += group_costs(changes).weighted(weights(0));
    if (network_.edge_term(0).degrees != EdgeTerm::no_degrees)
        costs[0] += degree_costs(changes).weighted(weights(0));
    if (weights(0).edges != 0) costs[0] += weights(0).edges * tie_costs(changes);
}

// The working copy of the row of the pair that holds two nodes.
double* EdgePricer::new_row(size_t index, Node source, Node target, Layer layer) {
    const Level& level = hierarchy_[index];
    auto& [layout, positions, rows] = pairs_[index];
    Group from = level.group_of(source), to = level.group_of(target);
    if (!network_.directed() && from > to) std::swap(from, to);
    const auto [found, is_new] = positions.try_emplace({from, to, layer}, 2 * positions.size());
    if (is_new) {
        const double* row = level.record(level.pair(from, level.code().make(to, false, layer)));
        for (int copy = 0; copy < 2; ++copy) rows.insert(rows.end(), row, row + layout.width);
    }
    return &rows[(found->second + 1) * layout.width];
}

double EdgePricer::pair_costs(size_t index) {
    const Level& level = hierarchy_[index];
    const EdgeTerm& term = level.edge_term();
    const auto& [layout, positions, rows] = pairs_[index];
    const size_t count = 2 * positions.size();
    double *places = at_least(places_, count), *costs = at_least(costs_, count), internal = 0;
    for (const auto& [ends, at] : positions) {
        const auto [from, to, layer] = ends;
        places[at] = places[at + 1] =
            term.places(level.size(from), level.size(to), from == to, layer);
        const double *before = &rows[at * layout.width], *after = before + layout.width;
        check_row(layout, after);
        if (from == to) internal += after[0] - before[0];
    }
    scorer_.priced_costs({&layout, &term, weights(index), {}}, {places}, rows.data(), count, costs);
    double change = weights(index).edges * term.per_internal_edge * internal;
    for (size_t at = 0; at < count; at += 2) change += costs[at + 1] - costs[at];
    return change;
}

void EdgePricer::lift(size_t level) {
    const Layouts::Lift& lift = network_.layouts().lift_from(level);
    const auto& [layout, positions, rows] = pairs_[level];
    for (const auto& [ends, at] : positions) {
        const auto [from, to, layer] = ends;
        const double *before = &rows[at * layout.width], *after = before + layout.width;
        double* above = new_row(level + 1, from, to, layer);
        if (layout.channels.empty()) {
            above[0] += after[0] - before[0];
        } else {
            lift.change_sums(before, after, above);
            lift.change_rest(before, after, above);
        }
    }
}

double EdgePricer::tie_costs(const std::vector<TieChange>& changes) const {
    const EdgeTerm& term = network_.edge_term(0);
    double cost = 0;
    for (const TieChange& tie : changes) {
        const bool is_loop = tie.source == tie.target;
        const double after = term.tie_cost(checked_count(tie.after), is_loop, tie.layer);
        if (std::isinf(after)) return after;
        cost += after - term.tie_cost(checked_count(tie.before), is_loop, tie.layer);
        if (is_loop) cost -= (tie.after - tie.before) * term.per_internal_edge;
    }
    return cost;
}

StructureTerms EdgePricer::group_costs(const std::vector<TieChange>& changes) const {
    const Level& level = hierarchy_[0];
    std::map<Group, Degrees> gained;
    for (const TieChange& tie : changes) {
        gained[level.group_of(tie.source)].out += tie.after - tie.before;
        Degrees& far = gained[level.group_of(tie.target)];
        (network_.directed() ? far.in : far.out) += tie.after - tie.before;
    }
    StructureTerms change;
    for (auto& [group, degrees] : gained) {
        degrees.add(level.group(group).degrees, 1);
        const StructureTerms after = level.group_terms(level.size(group), degrees);
        const StructureTerms before =
            level.group_terms(level.size(group), level.group(group).degrees);
        change.edges += after.edges - before.edges;
        change.degrees += after.degrees - before.degrees;
    }
    return change;
}

// Of the nodes' own degrees, of their groups' histograms, and of those groups' degrees by layer.
StructureTerms EdgePricer::degree_costs(const std::vector<TieChange>& changes) const {
    const Level& level = hierarchy_[0];
    std::map<std::pair<Node, uint32_t>, double> gained;  // by node and sequence
    for (const auto& tie : changes) {
        gained[{tie.source, network_.sequence(false, tie.layer)}] += tie.after - tie.before;
        gained[{tie.target, network_.sequence(network_.directed(), tie.layer)}] +=
            tie.after - tie.before;
    }
    StructureTerms change;
    std::map<std::tuple<Group, uint32_t, double>, double> bins;  // by group, sequence and degree
    std::map<std::pair<Group, uint32_t>, SequenceShare> shares;
    for (const auto& [key, ends] : gained) {
        const auto [node, sequence] = key;
        const Group group = level.group_of(node);
        const double before = network_.degree(node, sequence), after = checked_count(before + ends);
        change.edges += level.edge_term().node_cost(after) - level.edge_term().node_cost(before);
        bins[{group, sequence, before}] -= 1;
        bins[{group, sequence, after}] += 1;
        if (!level.has_layer_degrees()) continue;
        SequenceShare& share = shares[{group, sequence}];
        share = {sequence, share.ends + ends, share.nodes + (after > 0) - (before > 0)};
    }
    for (const auto& [key, nodes] : bins) {
        const auto [group, sequence, degree] = key;
        if (degree == 0 && level.has_layer_degrees()) continue;
        const double before = level.group(group).histogram.get(network_.bin_of(sequence, degree));
        change.degrees += degree_cost_of_bin(before + nodes) - degree_cost_of_bin(before);
    }
    for (const auto& [key, share] : shares) {
        const auto [edges, degrees] = level.layer_degrees(key.first).change({share}, 0, 1);
        change.edges += edges;
        change.degrees += degrees;
    }
    return change;
}

}  // namespace wsbm
