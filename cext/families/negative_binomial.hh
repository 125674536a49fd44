// Overdispersed counts with a shape that all pairs share.
#pragma once

#include "families/priors.hh"
#include "families/registry.hh"

namespace wsbm {

// A Dirichlet-multinomial distribution of the counts, given their sum.
struct DirichletMultinomial : CountFamily {
    explicit DirichletMultinomial(const FamilyArguments& given)
        : CountFamily(given), shape(given.parameters.at(0)) {}

    Law law() const override { return {Law::negative_binomial, shape}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        double start[kBatch] = {}, end[kBatch] = {}, at_start[kBatch];
        for (size_t i = 0; i < pairs.size; ++i) {
            start[i] = pairs.count[i] > 0 ? exposure(pairs, i, shape) : 1;
            end[i] = start[i] + pairs.sum[i];
        }
        log_gamma_batch(start, at_start, pairs.size);
        log_gamma_batch(end, cost, pairs.size);
        for (size_t i = 0; i < pairs.size; ++i) {
            // The plain difference of ln Γ cancels when its arguments are large.
            cost[i] = end[i] < kTabulated
                          ? cost[i] - at_start[i] - log_factorial(pairs.sum[i])
                          : -log_beta(start[i], pairs.sum[i] + 1) - std::log(end[i]);
        }
    }

    double shape;
};

}  // namespace wsbm
