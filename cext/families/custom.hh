// A user's family, compiled at run time and called through a function pointer.
#pragma once

#include <sstream>
#include <stdexcept>

#include "families/registry.hh"

namespace wsbm {

struct Custom : Family {
    explicit Custom(const FamilyArguments& given) : given(given) {
        if (!given.function) throw std::invalid_argument(given.label + " has no log marginal");
    }

    size_t num_statistics() const override { return given.num_statistics; }

    void costs(const PairBatch& pairs, double* cost) const override {
        thread_local std::vector<double> scratch;
        scratch.resize(given.num_statistics);
        double* sums = scratch.data();
        for (size_t i = 0; i < pairs.size; ++i) {
            cost[i] = 0;
            if (pairs.count[i] == 0) continue;
            for (size_t k = 0; k < given.num_statistics; ++k) sums[k] = pairs.sum[k * kBatch + i];
            cost[i] = -given.function(pairs.count[i], sums, given.parameters.data());
            if (!std::isfinite(cost[i])) refuse(pairs.count[i], sums, -cost[i]);
        }
    }

    [[noreturn]] void refuse(double count, const double* sums, double result) const {
        std::ostringstream message;
        message << given.label << ": the log marginal returned " << result << " for " << count
                << " values with sums (";
        for (size_t k = 0; k < given.num_statistics; ++k) message << (k ? ", " : "") << sums[k];
        message << "). It must be finite for any set of the values, a single one included.";
        throw std::invalid_argument(message.str());
    }

    FamilyArguments given;
};

}  // namespace wsbm
