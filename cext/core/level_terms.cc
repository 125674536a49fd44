// The terms of the description length that belong to one level; docs/model.md states them.
#include "core/level.hh"

namespace wsbm {

StructureTerms Level::group_terms(double size, const Degrees& degrees) const {
    if (size == 0) return {};
    return {edge_term().group_cost(size, degrees),
            edge_term().degrees == EdgeTerm::total_degrees
                ? degree_cost_of_group(size, degrees, network_->directed())
                : 0,
            partition_cost_of_group(size)};
}

NodePriors::Terms Level::prior_terms() const {
    if (!has_marks()) return {};
    NodePriors::Terms terms = network_->priors().of_no_groups();
    for (const Group group : occupied_)
        marks_[group].for_each([&](uint32_t mark, uint32_t nodes) {
            network_->priors().add_change(mark, 0, nodes, terms);
        });
    return terms;
}

StructureTerms Level::all_group_terms() const {
    StructureTerms total{network_->constant(index_)};
    for (const Census& census : censuses_) total.partition += partition_cost(census);
    for (const Group r : occupied_) {
        const StructureTerms terms = group_terms(size(r), groups_[r].degrees);
        total.edges += terms.edges + edge_term().per_internal_edge * edges_between(r, r);
        total.degrees += terms.degrees;
        total.partition += terms.partition;
        if (has_layer_degrees()) {
            total.edges += layer_degrees_[r].edge_cost();
            total.degrees += layer_degrees_[r].degree_cost();
        }
        groups_[r].histogram.for_each(
            [&](uint32_t, uint32_t nodes) { total.degrees += degree_cost_of_bin(nodes); });
    }
    return total;
}

std::vector<double> Level::all_places() const {
    if (!edge_term().reads_places) return {};
    std::vector<double> all;
    for (const auto& [source, target, layer] : ends_)
        all.push_back(edge_term().places(size(source), size(target), source == target, layer));
    return all;
}

LevelTerms Level::terms() const {
    LevelTerms terms{all_group_terms(), std::vector<double>(network_->layouts().num_channels())};
    Scorer().add_terms(tariff_, {all_places().data()}, records_.data(), ends_.size(),
                       terms.structure.edges, terms.channels);
    terms.structure.partition += prior_terms().annotations;
    return terms;
}

double Level::cost() const {
    double total = 0;
    for (Pair pair = 1; pair < ends_.size(); ++pair) total += record(pair)[layout().cost()];
    return total + all_group_terms().weighted(weights()) + prior_cost(prior_terms());
}

void Level::add_spreads(const double* record, double sign, double* totals) const {
    for (const Columns& columns : layout().channels) {
        if (!columns.spread) continue;
        const Grid& grid = columns.grids->upper_squares;
        if (record[columns.count] > 1) {
            totals[0] += sign;
            grid.add(sign * record[columns.spread], totals + 1);
        }
        totals += 1 + grid.limbs();
    }
}

void Level::rescore() {
    for (const Group group : occupied_) refresh(group);
    std::vector<Layer> layers;
    if (network_->num_layers() > 1)
        for (const Ends& ends : ends_) layers.push_back(ends.layer);
    Scorer().complete(tariff_, {all_places().data(), layers.empty() ? nullptr : layers.data()},
                      records_.data(), ends_.size());
    spread_width_ = 0;
    for (const Columns& columns : layout().channels)
        if (columns.spread) spread_width_ += 1 + columns.grids->upper_squares.limbs();
    spread_totals_.assign(spread_width_ * network_->num_layers(), 0.0);
    for (Pair pair = 1; spread_width_ && pair < ends_.size(); ++pair)
        add_spreads(record(pair), 1, &spread_totals_[ends_[pair].layer * spread_width_]);
}

void Level::set_weights(const TermWeights& weights) {
    if (weights == tariff_.weights) return;
    tariff_.weights = weights;
    rescore();
}

void Level::set_prices(std::vector<Prices> prices) {
    tariff_.prices = std::move(prices);
    rescore();
}

}  // namespace wsbm
