// The terms of the description length that belong to one level; docs/model.md states them.
#include "core/level.hh"
#include "support/integer_partitions.hh"

namespace wsbm {

StructureTerms Level::group_terms(double size, const Degrees& degrees) const {
    StructureTerms terms;
    if (size == 0) return terms;
    terms.partition = -log_factorial(size);
    if (has_histograms()) {
        terms.edges = log_factorial(degrees.out);
        terms.degrees = log_partitions(degrees.out, size) - terms.partition;
        if (network_->directed()) {
            terms.edges += log_factorial(degrees.in);
            terms.degrees += log_partitions(degrees.in, size) - terms.partition;
        }
    } else if (index_ == 0) {
        terms.edges = (degrees.out + degrees.in) * std::log(size);
    }
    return terms;
}

double Level::group_cost(double size, const Degrees& degrees) const {
    return group_terms(size, degrees).weighted(weights_);
}

static double partition_prior(const Census& census) {
    if (census.nodes == 0) return 0;
    return log_interleavings(census.groups - 1, census.nodes - census.groups) +
           log_factorial(census.nodes) + std::log(census.nodes);
}

double Level::census_cost(const Census& census) const {
    return weights_.partition * partition_prior(census);
}

double Level::internal_edge_term() const {
    return index_ == 0 && !network_->directed() ? -kLog2 : 0;
}

StructureTerms Level::all_group_terms() const {
    StructureTerms total;
    if (index_ == 0) total.edges = network_->constant();
    for (const Census& census : censuses_) total.partition += partition_prior(census);
    for (const Group r : occupied_) {
        const StructureTerms terms = group_terms(size(r), groups_[r].degrees);
        total.edges += terms.edges + internal_edge_term() * record(pair(r, make_arc(r, false)))[0];
        total.degrees += terms.degrees;
        total.partition += terms.partition;
        groups_[r].histogram.for_each(
            [&](uint32_t, uint32_t nodes) { total.degrees -= log_factorial(nodes); });
    }
    return total;
}

std::vector<double> Level::all_cells() const {
    std::vector<double> places;
    if (index_ == 0) return places;
    for (const auto& [source, target] : ends_)
        places.push_back(cells(size(source), size(target), source == target));
    return places;
}

LevelTerms Level::terms() const {
    LevelTerms terms{all_group_terms(), std::vector<double>(network_->layouts().num_channels())};
    Scorer().add_terms(*layout_, index_ ? all_cells().data() : nullptr, records_.data(),
                       ends_.size(), terms.structure.edges, terms.channels);
    return terms;
}

double Level::cost() const {
    double total = 0;
    for (Pair pair = 1; pair < ends_.size(); ++pair) total += record(pair)[layout_->cost()];
    return total + all_group_terms().weighted(weights_);
}

void Level::add_spreads(const double* record, double sign, double* totals) const {
    for (const Columns& columns : layout_->channels) {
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
    Scorer().complete(*layout_, weights_, prices_, index_ ? all_cells().data() : nullptr,
                      records_.data(), ends_.size());
    size_t size = 0;
    for (const Columns& columns : layout_->channels)
        if (columns.spread) size += 1 + columns.grids->upper_squares.limbs();
    spread_totals_.assign(size, 0.0);
    if (size == 0) return;
    for (Pair pair = 1; pair < ends_.size(); ++pair)
        add_spreads(record(pair), 1, spread_totals_.data());
}

void Level::set_weights(const TermWeights& weights) {
    if (weights == weights_) return;
    weights_ = weights;
    rescore();
}

void Level::set_prices(std::vector<Prices> prices) {
    prices_ = std::move(prices);
    rescore();
}

}  // namespace wsbm
