// Edge types.
#pragma once

#include <numeric>

#include "families/priors.hh"
#include "families/registry.hh"

namespace wsbm {

// One indicator per category, with a Dirichlet prior on the categories' frequencies.
struct Categorical : Family {
    explicit Categorical(const FamilyArguments& given)
        : total(std::accumulate(given.parameters.begin(), given.parameters.end(), 0.0)) {
        for (const double concentration : given.parameters) categories.emplace_back(concentration);
    }

    size_t num_statistics() const override { return categories.size(); }

    Law law() const override { return {Law::categorical}; }

    void costs(const PairBatch& pairs, double* cost) const override {
        for (size_t i = 0; i < pairs.size; ++i) cost[i] = total(pairs.count[i]);
        for (size_t k = 0; k < categories.size(); ++k)
            for (size_t i = 0; i < pairs.size; ++i)
                cost[i] -= categories[k](pairs.sum[k * kBatch + i]);
    }

    LogRisingTable total;
    std::vector<LogRisingTable> categories;
};

}  // namespace wsbm
