// Logarithms of factorials and binomial coefficients that stay accurate for large arguments.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

// Run-time dispatch resolves before ThreadSanitizer starts, which crashes it. clang wants the
// attribute on every declaration, so it gets the portable code.
#if defined(__x86_64__) && defined(__linux__) && !defined(__SANITIZE_THREAD__) && \
    !defined(__clang__)
#define WSBM_DISPATCHED __attribute__((target_clones("avx2", "default")))
#else
#define WSBM_DISPATCHED
#endif
#define WSBM_INLINE inline __attribute__((always_inline))

namespace wsbm {

constexpr double kLog2 = 0.693147180559945309417;
constexpr double kLogPi = 1.144729885849400174143;

// Batches hold at most this many values, in arrays of exactly this size: vector code may read and
// write past a batch's end.
constexpr size_t kBatch = 128;

constexpr int64_t kTabulated = 1 << 16;
// ln Γ(i), with 0 at i = 0.
extern const double* const kLogGammaTable;

// std::lgamma writes a global, so threads cannot share it.
double log_gamma(double x);

// ln Γ(a + n) − ln Γ(a), without the cancellation of that difference when a is large.
double log_rising(double a, double n);

inline double log_beta(double a, double b) {
    return log_gamma(std::min(a, b)) - log_rising(std::max(a, b), std::min(a, b));
}

// The functions below take whole numbers.

inline double log_gamma_whole(double n) {
    return n < kTabulated ? kLogGammaTable[static_cast<int64_t>(n)] : log_gamma(n);
}

inline double log_factorial(double n) { return log_gamma_whole(n + 1); }

// ln C(a + b, a).
inline double log_interleavings(double a, double b) {
    if (a + b + 1 < kTabulated) return log_factorial(a + b) - log_factorial(a) - log_factorial(b);
    return log_rising(std::max(a, b) + 1, std::min(a, b)) - log_factorial(std::min(a, b));
}

// Vectorised, with the instruction set chosen at run time and the same result on every CPU.

// ln x, and 0 where x <= 0.
void log_batch(const double* x, double* out, size_t size);
// ln Γ(x) for x > 0.
void log_gamma_batch(const double* x, double* out, size_t size);
// log_interleavings.
void log_interleavings_batch(const double* a, const double* b, double* out, size_t size);

}  // namespace wsbm
