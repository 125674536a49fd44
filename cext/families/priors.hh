// Pieces that several families share.
#pragma once

#include <vector>

#include "families/registry.hh"

namespace wsbm {

// A family of counts. A second statistic, if given, is each value's exposure: its rate factor,
// its shape or its number of trials.
struct CountFamily : Family {
    explicit CountFamily(const FamilyArguments& given) : exposed(given.num_statistics == 2) {}

    size_t num_statistics() const override { return 1 + exposed; }
    bool has_exposure() const override { return exposed; }
    // Of a pair, if each value without one of its own has `each`.
    double exposure(const PairBatch& pairs, size_t i, double each = 1) const {
        return exposed ? pairs.sum[kBatch + i] : pairs.count[i] * each;
    }

    bool exposed;
};

// ln Γ(start + n step) − ln Γ(start) for whole n.
class LogRisingTable {
  public:
    explicit LogRisingTable(double start, double step = 1) : start_(start), step_(step) {
        for (size_t n = 0; n < table_.size(); ++n) table_[n] = log_rising(start, n * step);
    }

    double operator()(double n) const {
        return n < table_.size() ? table_[static_cast<int64_t>(n)] : log_rising(start_, n * step_);
    }

  private:
    double start_, step_;
    std::vector<double> table_ = std::vector<double>(2048);
};

// A sequence of successes and failures whose probability has a beta prior.
class BetaTrials {
  public:
    BetaTrials(double alpha, double beta)
        : alpha_(alpha), beta_(beta), successes_(alpha), failures_(beta), trials_(alpha + beta) {}

    // For numbers that need not be whole.
    double real_cost(double successes, double failures) const {
        return normaliser_ - log_beta(successes + alpha_, failures + beta_);
    }

    double cost(double successes, double failures) const {
        // Use the form whose terms are the smaller, since they cancel.
        if (successes + failures > std::max<double>(kTabulated, alpha_ + beta_))
            return real_cost(successes, failures);
        return trials_(successes + failures) - successes_(successes) - failures_(failures);
    }

  private:
    double alpha_, beta_, normaliser_ = log_beta(alpha_, beta_);
    LogRisingTable successes_, failures_, trials_;
};

}  // namespace wsbm
