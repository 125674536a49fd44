#include "support/special.hh"

#include <cstring>
#include <vector>

namespace wsbm {
namespace {

constexpr size_t kLanes = 4;
using Lanes = double __attribute__((vector_size(8 * kLanes)));
using LaneBits = uint64_t __attribute__((vector_size(8 * kLanes)));

constexpr double kHalfLog2Pi = 0.918938533204672741780;
constexpr double kStirlingFrom = 16;

WSBM_INLINE Lanes load(const double* from) {
    Lanes x;
    std::memcpy(&x, from, sizeof x);
    return x;
}

WSBM_INLINE void store(const Lanes& x, double* to) { std::memcpy(to, &x, sizeof x); }

// 2 artanh(s) for |s| < 0.172, to rounding error.
WSBM_INLINE Lanes twice_artanh(const Lanes& s) {
    const Lanes z = s * s, z2 = z * z, z4 = z2 * z2;
    const Lanes low = (2. / 3 + z * (2. / 5)) + z2 * (2. / 7 + z * (2. / 9));
    const Lanes high = (2. / 11 + z * (2. / 13)) + z2 * (2. / 15 + z * (2. / 17));
    return 2 * s + s * z * (low + z4 * (high + z4 * (2. / 19)));
}

// Writes x = 2^k m with m in [1/√2, √2), so that ln m = 2 artanh((m − 1) / (m + 1)).
WSBM_INLINE Lanes lane_log(const Lanes& x) {
    constexpr uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
    constexpr uint64_t fraction = (uint64_t{1} << 52) - 1, two_to_52 = 0x4330000000000000;
    const LaneBits shifted = reinterpret_cast<LaneBits>(x) + (one - root_half);
    const Lanes k = reinterpret_cast<Lanes>((shifted >> 52) | two_to_52) - (0x1p52 + 1023);
    const Lanes m = reinterpret_cast<Lanes>((shifted & fraction) + root_half);
    return k * kLog2 + twice_artanh((m - 1) / (m + 1));
}

// What Stirling's formula leaves of ln Γ(x), for x >= kStirlingFrom.
template <class T>
WSBM_INLINE T stirling_rest(const T& x) {
    const T r = 1 / x, z = r * r;
    return r * (1. / 12 - z * (1. / 360 - z * (1. / 1260 - z * (1. / 1680 - z * (1. / 1188)))));
}

// log_rising, for a so large that one term of Stirling's series is enough.
WSBM_DISPATCHED void log_rising_large(const double* a, const double* n, double* out, size_t size) {
    for (size_t i = 0; i < size; i += kLanes) {
        const Lanes start = load(a + i), steps = load(n + i), inverse = 1 / start;
        const Lanes end = start + steps, ratio = steps * inverse, rounded = 1 + ratio;
        const Lanes shrink = 1 / rounded;
        const Lanes log1p = lane_log(rounded) + (ratio - (rounded - 1)) * shrink;
        const Lanes rest = inverse * (shrink - 1) * (1. / 12);
        store((start - 0.5) * log1p + steps * (lane_log(end) - 1) + rest, out + i);
    }
}

std::vector<double> tabulate_log_gamma() {
    std::vector<double> table(kTabulated, 0.0);
    for (int64_t i = 1; i < kTabulated; ++i) table[i] = log_gamma(i);
    return table;
}

const std::vector<double> log_gamma_table = tabulate_log_gamma();

}  // namespace

const double* const kLogGammaTable = log_gamma_table.data();

double log_gamma(double x) {
    if (x >= kStirlingFrom) return (x - 0.5) * std::log(x) - x + kHalfLog2Pi + stirling_rest(x);
    int sign;
    return lgamma_r(x, &sign);
}

double log_rising(double a, double n) {
    if (a < kStirlingFrom) return log_gamma(a + n) - log_gamma(a);
    return (a - 0.5) * std::log1p(n / a) + n * (std::log(a + n) - 1) + stirling_rest(a + n) -
           stirling_rest(a);
}

WSBM_DISPATCHED void log_batch(const double* x, double* out, size_t size) {
    for (size_t i = 0; i < size; i += kLanes) {
        const Lanes value = load(x + i);
        store(lane_log(value > 0 ? value : 1), out + i);
    }
}

WSBM_DISPATCHED void log_gamma_batch(const double* x, double* out, size_t size) {
    for (size_t i = 0; i < size; i += kLanes) {
        // Γ(x) = Γ(x + 12) / (x (x + 1) ... (x + 11)) brings small arguments into Stirling's range.
        const Lanes value = load(x + i);
        const auto is_small = value < 12;
        const Lanes small = is_small ? value : 1, u = small * (small + 11);
        const Lanes product = u * (u + 10) * ((u + 18) * (u + 24)) * ((u + 28) * (u + 30));
        const Lanes y = is_small ? value + 12 : value;
        const Lanes stirling = (y - 0.5) * lane_log(y) - y + kHalfLog2Pi + stirling_rest(y);
        store(stirling - lane_log(is_small ? product : 1), out + i);
    }
}

void log_interleavings_batch(const double* a, const double* b, double* out, size_t size) {
    double start[kBatch + kLanes], steps[kBatch + kLanes], rising[kBatch];
    size_t place[kBatch], large = 0;
    for (size_t i = 0; i < size; ++i) {
        if (a[i] + b[i] + 1 < kTabulated) {
            const auto x = static_cast<int64_t>(a[i]) + 1, y = static_cast<int64_t>(b[i]) + 1;
            out[i] = kLogGammaTable[x + y - 1] - kLogGammaTable[x] - kLogGammaTable[y];
        } else {
            start[large] = std::max(a[i], b[i]) + 1;
            steps[large] = std::min(a[i], b[i]);
            place[large++] = i;
        }
    }
    if (large == 0) return;
    std::fill_n(start + large, kLanes, 1.0);
    std::fill_n(steps + large, kLanes, 1.0);
    log_rising_large(start, steps, rising, large);
    for (size_t i = 0; i < large; ++i) out[place[i]] = rising[i] - log_factorial(steps[i]);
}

}  // namespace wsbm
