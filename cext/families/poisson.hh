// Counts with a narrow distribution.
#pragma once

#include "families/priors.hh"
#include "families/registry.hh"

namespace wsbm {

// Each unit of the sum falls on any of the pair's values in proportion to its exposure.
struct Multinomial : CountFamily {
    using CountFamily::CountFamily;

    Law law() const override { return {Law::poisson}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        log_batch(exposed ? pairs.sum + kBatch : pairs.count, cost, pairs.size);
        for (size_t i = 0; i < pairs.size; ++i)
            cost[i] = pairs.sum[i] * cost[i] - log_factorial(pairs.sum[i]);
    }
};

// Poisson, with a gamma prior on the rate.
struct ConjugatePoisson : CountFamily {
    explicit ConjugatePoisson(const FamilyArguments& given)
        : CountFamily(given), alpha(given.parameters.at(0)), beta(given.parameters.at(1)) {}

    Law law() const override { return {Law::poisson}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        for (size_t i = 0; i < pairs.size; ++i) {
            const double sum = pairs.sum[i];
            cost[i] = sum * log_beta + (sum + alpha) * std::log1p(exposure(pairs, i) / beta) -
                      rising(sum);
        }
    }

    double alpha, beta, log_beta = std::log(beta);
    LogRisingTable rising{alpha};
};

}  // namespace wsbm
