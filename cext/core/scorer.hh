// The cost of pairs of groups, in batches.
#pragma once

#include "core/layout.hh"
#include "terms/edges.hh"

namespace wsbm {

// What each kind of term of one level is multiplied by; all are 1 in the full model.
struct TermWeights {
    double edges = 1, degrees = 1, partition = 1, covariates = 1;

    bool operator==(const TermWeights& other) const {
        return edges == other.edges && degrees == other.degrees && partition == other.partition &&
               covariates == other.covariates;
    }
};

// A linear estimate of what one channel's pair of level 0 costs outside its own term. The search
// ranks moves by cost plus prices before it scores the best exactly.
struct Prices {
    double occupied = 0;                // for having any value
    double has_spread = 0, spread = 0;  // for having two values or more, and per z
};

// All that the costs of one level's pairs depend on, besides their rows.
struct Tariff {
    const Layout* layout;
    const EdgeTerm* edges;
    TermWeights weights;
    std::vector<Prices> prices;  // by layer, then by channel; or none
};

// What is known of some pairs besides their rows. Each is null unless the tariff needs it.
struct Whereabouts {
    const double* places = nullptr;
    const Layer* layers = nullptr;

    Whereabouts from(size_t i) const {
        return {places ? places + i : nullptr, layers ? layers + i : nullptr};
    }
};

// Scratch space: one per thread.
class Scorer {
  public:
    // Fills in the cached part of each record.
    void complete(const Tariff& tariff, Whereabouts where, double* records, size_t size);
    // For bare rows.
    void priced_costs(const Tariff& tariff, Whereabouts where, const double* rows, size_t size,
                      double* out);
    // Adds each record's unweighted terms to `edges` and to `channels`.
    void add_terms(const Tariff& tariff, Whereabouts where, const double* records, size_t size,
                   double& edges, std::vector<double>& channels);

  private:
    void score_channel(const Columns& columns, const Rows& rows);
    void read_spreads(const Columns& columns, const Rows& rows);
    void add_prices(const Tariff& tariff, const Columns& columns, const Layer* layers, size_t size,
                    double* out) const;

    double count_[kBatch] = {}, spread_[kBatch] = {}, cost_[kBatch] = {};
    std::vector<double> sums_;
};

}  // namespace wsbm
