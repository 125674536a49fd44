// Counts with a broad distribution.
#pragma once

#include "families/priors.hh"
#include "families/registry.hh"

namespace wsbm {

// Uniform over the counts that have the given sum.
struct Composition : Family {
    Law law() const override { return {Law::negative_binomial}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        double bars[kBatch];
        for (size_t i = 0; i < pairs.size; ++i) bars[i] = std::max(pairs.count[i] - 1, 0.0);
        log_interleavings_batch(bars, pairs.sum, cost, pairs.size);
    }
};

// Geometric, with a beta prior.
struct ConjugateGeometric : CountFamily {
    explicit ConjugateGeometric(const FamilyArguments& given)
        : CountFamily(given), trials(given.parameters.at(0), given.parameters.at(1)) {}

    Law law() const override { return {Law::negative_binomial}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        for (size_t i = 0; i < pairs.size; ++i)
            cost[i] = exposed ? trials.real_cost(exposure(pairs, i), pairs.sum[i])
                              : trials.cost(pairs.count[i], pairs.sum[i]);
    }

    BetaTrials trials;
};

}  // namespace wsbm
