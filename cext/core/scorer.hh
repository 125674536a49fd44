// The cost of pairs of groups, in batches.
#pragma once

#include <vector>

#include "core/layout.hh"

namespace wsbm {

// What each kind of term of one level is multiplied by; all are 1 in the full model.
struct TermWeights {
    double edges = 1, degrees = 1, partition = 1, covariates = 1;

    bool operator==(const TermWeights& other) const {
        return edges == other.edges && degrees == other.degrees && partition == other.partition &&
               covariates == other.covariates;
    }
};

// A linear estimate of what one channel's pair of level 0 costs outside its own term. A pair's cost
// plus its prices is its guide, by which the search ranks moves before it scores the best exactly.
struct Prices {
    double occupied = 0;                // for having any value
    double has_spread = 0, spread = 0;  // for having two values or more, and per z
};

// Scratch space: one per thread.
class Scorer {
  public:
    // Fills in the cached part of each record. `cells` is null at level 0; above, it gives each
    // pair's number of places for an edge.
    void complete(const Layout& layout, const TermWeights& weights,
                  const std::vector<Prices>& prices, const double* cells, double* records,
                  size_t size);

    // The guides of bare rows of level 0.
    void guides(const Layout& layout, const TermWeights& weights, const std::vector<Prices>& prices,
                const double* rows, size_t size, double* out);

    // Adds each record's unweighted terms to `edges` and to `channels`.
    void add_terms(const Layout& layout, const double* cells, const double* records, size_t size,
                   double& edges, std::vector<double>& channels);

  private:
    struct Rows {
        const double* first;
        size_t stride, size;
        const double* operator[](size_t i) const { return first + i * stride; }
    };

    void score_edges(const Rows& rows, const double* cells, double weight, double* out);
    void score_channel(const Columns& columns, const Rows& rows);
    void read_spreads(const Columns& columns, const Rows& rows);
    void add_prices(const Columns& columns, const Prices& prices, size_t size, double* out) const;

    double count_[kBatch] = {}, spread_[kBatch] = {}, cost_[kBatch] = {};
    std::vector<double> sums_;
};

}  // namespace wsbm
