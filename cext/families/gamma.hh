// Positive real weights with a shape that all pairs share.
#pragma once

#include "families/registry.hh"

namespace wsbm {

// A symmetric Dirichlet distribution of the values' shares of their sum.
struct Dirichlet : Family {
    explicit Dirichlet(const FamilyArguments& given) : shape(given.parameters.at(0)) {}

    Law law() const override { return {Law::gamma, shape}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        double total_shape[kBatch] = {}, normaliser[kBatch];
        for (size_t i = 0; i < pairs.size; ++i)
            total_shape[i] = std::max(pairs.count[i], 1.) * shape;
        log_gamma_batch(total_shape, normaliser, pairs.size);
        log_batch(pairs.sum, cost, pairs.size);
        for (size_t i = 0; i < pairs.size; ++i)
            cost[i] = (total_shape[i] - 1) * cost[i] + pairs.count[i] * per_value - normaliser[i];
    }

    double shape, per_value = log_gamma(shape);
};

}  // namespace wsbm
