// What the core asks of a weight family.
#pragma once

#include <cstddef>

#include "support/special.hh"

namespace wsbm {

// Up to kBatch pairs of groups, one array per statistic.
struct PairBatch {
    size_t size;
    const double* count;   // m; where it is 0, the cost is ignored
    const double* sum;     // μ; the sums of statistic k start at sum + k * kBatch
    const double* spread;  // z, for a family that reads it
};

// The plain distribution of one value that is most like a family's. Only the search's first guesses
// use it.
struct Law {
    enum {
        unknown,
        normal,
        gamma,
        poisson,
        negative_binomial,
        binomial,
        categorical
    } kind = unknown;
    double size = 1;  // the shape, or the number of trials
};

class Family {
  public:
    virtual ~Family() = default;

    // Writes −ln P of each pair, leaving out the terms that no partition changes.
    virtual void costs(const PairBatch& pairs, double* cost) const = 0;

    virtual Law law() const { return {}; }
    // How many statistics it sums; 0 means any number.
    virtual size_t num_statistics() const { return 1; }
    // Whether the second statistic is an exposure, which the first is expected to follow.
    virtual bool has_exposure() const { return false; }
    virtual bool reads_spread() const { return false; }
    // Whether the spreads are parameters, which each level must pay for.
    virtual bool pays_for_spreads() const { return false; }
};

}  // namespace wsbm
