// Non-negative real weights.
#pragma once

#include "families/priors.hh"
#include "families/registry.hh"

namespace wsbm {

// Uniform over the values that have the given sum.
struct Simplex : Family {
    Law law() const override { return {Law::gamma}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        log_batch(pairs.sum, cost, pairs.size);
        for (size_t i = 0; i < pairs.size; ++i) {
            const double m = pairs.count[i];
            cost[i] = pairs.sum[i] > 0 ? (m - 1) * cost[i] - log_gamma_whole(m) : 0;
        }
    }
};

// Exponential, with a gamma prior on the rate.
struct ConjugateExponential : Family {
    explicit ConjugateExponential(const FamilyArguments& given)
        : alpha(given.parameters.at(0)), beta(given.parameters.at(1)) {}

    Law law() const override { return {Law::gamma}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        for (size_t i = 0; i < pairs.size; ++i) {
            const double m = pairs.count[i];
            cost[i] = m * log_beta + (m + alpha) * std::log1p(pairs.sum[i] / beta) - rising(m);
        }
    }

    double alpha, beta, log_beta = std::log(beta);
    LogRisingTable rising{alpha};
};

}  // namespace wsbm
