// The ends of a group's edges fall on its nodes as their degrees dictate.
#pragma once

#include "edge_terms/multigraph.hh"

namespace wsbm {

struct CorrectedMultigraph : Multigraph {
    explicit CorrectedMultigraph(const NetworkInput& input) : Multigraph(input) {
        degrees = input.num_layers > 1 && !input.shares_degrees ? layer_degrees : total_degrees;
    }

    double group_cost(double, const Degrees& total) const override {
        return degrees == total_degrees ? log_factorial(total.out) + log_factorial(total.in) : 0;
    }

    double node_cost(double degree) const override { return -log_factorial(degree); }
};

}  // namespace wsbm
