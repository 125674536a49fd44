// The ends of a group's edges fall on its nodes at random.
#pragma once

#include "terms/edges.hh"

namespace wsbm {

struct Multigraph : EdgeTerm {
    explicit Multigraph(const NetworkInput& input) : EdgeTerm(input) {
        per_internal_edge = input.directed ? 0 : -kLog2;
    }

    void pair_costs(const Rows& pairs, const double*, double weight, double* cost) const override {
        for (size_t i = 0; i < pairs.size; ++i) cost[i] = -weight * log_factorial(pairs[i][0]);
    }

    double group_cost(double size, const Degrees& total) const override {
        return (total.out + total.in) * std::log(size);
    }

    double tie_cost(double edges, bool, Layer) const override { return log_factorial(edges); }
};

}  // namespace wsbm
