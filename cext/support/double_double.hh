// Just enough 106-bit arithmetic for Σx² − (Σx)²/m to survive a large common offset.
#pragma once

namespace wsbm {

struct DoubleDouble {
    double high = 0, low = 0;

    // Knuth's error-free sum.
    DoubleDouble& operator+=(double x) {
        const double sum = high + x, added = sum - high;
        low += (high - (sum - added)) + (x - added);
        high = sum;
        return *this;
    }
};

// Dekker's error-free product; it needs no fused multiply-add.
inline DoubleDouble exact_product(double a, double b) {
    const auto upper_half = [](double x) {
        const double scaled = x * (0x1p27 + 1);
        return scaled - (scaled - x);
    };
    const double a1 = upper_half(a), a2 = a - a1, b1 = upper_half(b), b2 = b - b1, high = a * b;
    return {high, ((a1 * b1 - high) + a1 * b2 + a2 * b1) + a2 * b2};
}

inline DoubleDouble square(const DoubleDouble& x) {
    DoubleDouble result = exact_product(x.high, x.high);
    result.low += (2 * x.high + x.low) * x.low;
    return result;
}

// Σ(x − mean)² from the count, sum and sum of squares.
inline double centred_squares(double count, const DoubleDouble& sum, const DoubleDouble& squares) {
    const DoubleDouble scaled = exact_product(count, squares.high), offset = square(sum);
    return ((scaled.high - offset.high) + (scaled.low + count * squares.low - offset.low)) / count;
}

}  // namespace wsbm
