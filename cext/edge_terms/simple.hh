// All graphs without parallel edges are equally likely.
#pragma once

#include "terms/edges.hh"

namespace wsbm {

struct SimpleGraph : EdgeTerm {
    explicit SimpleGraph(const NetworkInput& input) : EdgeTerm(input) {
        reads_places = true;
        has_loops = false;
        for (size_t edge = 0; edge < input.num_edges; ++edge)
            has_loops |= input.sources[edge] == input.targets[edge];
        if (input.layer_slots)
            slots.assign(input.layer_slots, input.layer_slots + input.num_layers);
    }

    void pair_costs(const Rows& pairs, const double* places, double weight,
                    double* cost) const override {
        double edges[kBatch], gaps[kBatch];
        for (size_t i = 0; i < pairs.size; ++i) {
            edges[i] = pairs[i][0];
            gaps[i] = std::max(places[i] - edges[i], 0.0);
        }
        log_interleavings_batch(edges, gaps, cost, pairs.size);
        for (size_t i = 0; i < pairs.size; ++i) cost[i] *= weight;
    }

    double tie_cost(double edges, bool is_loop, Layer layer) const override {
        return edges > places(1, 1, is_loop, layer) ? INFINITY : 0;
    }
};

}  // namespace wsbm
