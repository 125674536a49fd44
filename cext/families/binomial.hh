// Counts with an upper bound.
#pragma once

#include "families/priors.hh"
#include "families/registry.hh"

namespace wsbm {

// Uniform over the ways to place the pair's successes among its trials.
struct Hypergeometric : CountFamily {
    explicit Hypergeometric(const FamilyArguments& given)
        : CountFamily(given), bound(given.parameters.at(0)) {}

    Law law() const override { return {Law::binomial, bound}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        double failures[kBatch];
        for (size_t i = 0; i < pairs.size; ++i)
            failures[i] = std::max(exposure(pairs, i, bound) - pairs.sum[i], 0.0);
        log_interleavings_batch(failures, pairs.sum, cost, pairs.size);
    }

    double bound;
};

// Binomial, with a beta prior.
struct ConjugateBinomial : CountFamily {
    explicit ConjugateBinomial(const FamilyArguments& given)
        : CountFamily(given),
          bound(given.parameters.at(0)),
          trials(given.parameters.at(1), given.parameters.at(2)) {}

    Law law() const override { return {Law::binomial, bound}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        for (size_t i = 0; i < pairs.size; ++i)
            cost[i] =
                trials.cost(pairs.sum[i], std::max(exposure(pairs, i, bound) - pairs.sum[i], 0.));
    }

    double bound;
    BetaTrials trials;
};

}  // namespace wsbm
