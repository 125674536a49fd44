// Real weights of either sign.
#pragma once

#include "families/priors.hh"
#include "families/registry.hh"

namespace wsbm {

// Uniform over the values that have the given sum and spread.
struct Sphere : Family {
    Sphere() {
        for (size_t m = 2; m < surfaces.size(); ++m) surfaces[m] = log_unit_surface(m);
    }

    bool reads_spread() const override { return true; }
    bool pays_for_spreads() const override { return true; }

    Law law() const override { return {Law::normal}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        log_batch(pairs.spread, cost, pairs.size);
        for (size_t i = 0; i < pairs.size; ++i) {
            const double m = pairs.count[i];
            const double surface =
                m < surfaces.size() ? surfaces[static_cast<int64_t>(m)] : log_unit_surface(m);
            // The factor, instead of a branch, drops single values and pairs of equal values.
            cost[i] = ((m > 1) & (pairs.spread[i] > 0)) * (surface + (m - 3) / 2 * cost[i]);
        }
    }

    static double log_unit_surface(double m) {
        return (m - 1) / 2 * kLogPi - log_gamma((m - 1) / 2) - std::log(m) / 2;
    }

    std::vector<double> surfaces = std::vector<double>(2048, 0.0);
};

// Normal, with a normal-inverse-chi-squared prior on the mean and the variance.
struct ConjugateNormal : Family {
    explicit ConjugateNormal(const FamilyArguments& given)
        : m0(given.parameters.at(0)),
          k0(given.parameters.at(1)),
          v0(given.parameters.at(2)),
          nu0(given.parameters.at(3)) {}

    bool reads_spread() const override { return true; }

    Law law() const override { return {Law::normal}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        for (size_t i = 0; i < pairs.size; ++i) {
            const double m = std::max(pairs.count[i], 1.0), shift = m0 - pairs.sum[i] / m;
            const double scatter = pairs.spread[i] + m * k0 * shift * shift / (k0 + m);
            cost[i] = (nu0 + m) / 2 * std::log1p(scatter / (nu0 * v0)) + m / 2 * log_scale +
                      std::log(1 + m / k0) / 2 - rising(m);
        }
    }

    double m0, k0, v0, nu0, log_scale = kLogPi + std::log(nu0 * v0);
    LogRisingTable rising{nu0 / 2, 0.5};
};

}  // namespace wsbm
