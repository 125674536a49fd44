// The levels above level 0: all multigraphs are equally likely.
#pragma once

#include "terms/edges.hh"

namespace wsbm {

struct UniformMultigraph : EdgeTerm {
    explicit UniformMultigraph(const NetworkInput& input) : EdgeTerm(input) { reads_places = true; }

    void pair_costs(const Rows& pairs, const double* places, double weight,
                    double* cost) const override {
        double edges[kBatch], bars[kBatch];
        for (size_t i = 0; i < pairs.size; ++i) {
            edges[i] = pairs[i][0];
            bars[i] = std::max(places[i] - 1, 0.0);
        }
        log_interleavings_batch(edges, bars, cost, pairs.size);
        for (size_t i = 0; i < pairs.size; ++i) cost[i] *= weight;
    }
};

}  // namespace wsbm
