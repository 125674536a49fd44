// Sums of real numbers that never drift.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "support/double_double.hh"

namespace wsbm {

// Cuts a value into limbs, each a multiple of its own power of two. The steps are spaced so that
// limbs add and subtract without rounding: a sum is then the same in whatever order its values came
// and went, and callers treat limbs as ordinary doubles.
class Grid {
  public:
    // Enough for the whole range of a double and 2^32 values.
    static constexpr size_t kMostLimbs = 136;

    Grid() = default;

    // For sums of up to `count` values whose magnitudes add up to at most `total`, resolved to
    // `finest` or better.
    Grid(double total, size_t count, double finest) {
        const int bits_per_limb = 49 - exponent_above(static_cast<double>(count));
        int exponent = exponent_above(total) - 50;
        do {
            step_ = std::ldexp(1.0, std::max(exponent, -1074));
            rounders_.push_back(0x1.8p52 * step_);
            exponent -= bits_per_limb;
        } while (step_ > finest && step_ > 0x1p-1074);
    }

    size_t limbs() const { return rounders_.size(); }
    double step() const { return step_; }

    // Rounding is symmetric, so adding −x undoes adding x.
    void add(double x, double* limbs) const {
        for (const double rounder : rounders_) {
            const double part = (x + rounder) - rounder;
            *limbs++ += part;
            x -= part;
        }
    }

    double read(const double* limbs) const {
        double sum = 0;
        for (size_t i = 0; i < rounders_.size(); ++i) sum += limbs[i];
        return sum;
    }

    DoubleDouble read_precisely(const double* limbs) const {
        DoubleDouble sum{limbs[0], 0};
        for (size_t i = 1; i < rounders_.size(); ++i) sum += limbs[i];
        return sum;
    }

  private:
    static int exponent_above(double x) { return x > 0 ? std::ilogb(x) + 1 : 0; }

    std::vector<double> rounders_;
    double step_ = 0;
};

}  // namespace wsbm
