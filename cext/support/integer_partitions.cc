#include "support/integer_partitions.hh"

#include <array>
#include <vector>

#include "support/special.hh"

namespace wsbm {
namespace {

constexpr int kSums = kExactPartitions + 1;

// The whole triangle of q would take 400 MB. Only few parts are tabulated; for more,
//   q(n, k) = Σ_i (−1)^i t_i(n − ik − i(i + 1)/2),
// where t_i has the generating function of p(n) divided by (1 − x)...(1 − x^i). The series cancels
// little once k exceeds the largest part of a typical partition, which kFewParts ensures.
class ExactCounts {
  public:
    ExactCounts() : logs_(size_t{kFewParts} * kSums + kBatch), series_(kSums * kTerms) {
        std::vector<double> counts(kSums + kBatch, 0.0);
        counts[0] = 1;
        for (int k = 1; k <= kExactPartitions; ++k) {
            allow_part(counts, k);
            if (k > kFewParts) continue;
            for (int n = 0; n < kSums; n += kBatch)
                log_batch(&counts[n], &logs_[(k - 1) * kSums + n], kBatch);
        }
        for (int i = 0; i < kTerms; ++i) {
            if (i > 0) allow_part(counts, i);
            std::copy_n(counts.begin(), kSums, series_.begin() + i * kSums);
        }
    }

    double log_count(int n, int k) const {
        if (k <= kFewParts) return logs_[(k - 1) * kSums + n];
        double count = 0;
        for (int i = 0; n >= 0; ++i, n -= k + i) count += (i % 2 ? -1 : 1) * series_[i * kSums + n];
        return std::log(count);
    }

  private:
    static constexpr int kFewParts = 300;
    static constexpr int kTerms = kExactPartitions / kFewParts + 1;

    static void allow_part(std::vector<double>& counts, int part) {
        for (int n = part; n < kSums; ++n) counts[n] += counts[n - part];
    }

    std::vector<double> logs_, series_;
};

// Szekeres: ln q ≈ f(u) − ln n + √n g(u) with u = k / √n. Both are interpolated in ln u.
class SzekeresCounts {
  public:
    SzekeresCounts() {
        for (int i = 0; i < kPoints; ++i) {
            const double u = std::exp(kFirst + i * kStep);
            double v = std::min(u * u, 1.3 * u);
            for (int pass = 0; pass < 60; ++pass) v = u * std::sqrt(bose_integral(v));
            const double filled = -std::expm1(-v);
            f_[i] = std::log(v / u) - 0.5 * std::log(filled - std::exp(-v) * u * u / 2) -
                    1.5 * kLog2 - kLogPi;
            g_[i] = 2 * v / u - u * std::log(filled);
        }
    }

    double log_count(double n, double k) const {
        const double log_n = std::log(n);
        const double at = std::clamp((std::log(k) - log_n / 2 - kFirst) / kStep, 1., kPoints - 3.);
        return cubic(f_, at) - log_n + std::sqrt(n) * cubic(g_, at);
    }

  private:
    static constexpr int kPoints = 1024;
    static constexpr double kFirst = -7, kStep = 11.0 / kPoints;
    using Table = std::array<double, kPoints>;

    // The integral of t / (e^t − 1) from 0 to v.
    static double bose_integral(double v) {
        if (v < 0.25) {
            const double z = v * v;
            return v - z / 4 + v * z * (1. / 36 - z * (1. / 3600 - z * (1. / 211680)));
        }
        const double decay = std::exp(-v);
        double tail = 0, power = decay;
        for (int j = 1; power > 1e-17; ++j, power *= decay) tail += power * (v + 1.0 / j) / j;
        return M_PI * M_PI / 6 - tail;
    }

    static double cubic(const Table& y, double at) {
        const int i = static_cast<int>(at);
        const double t = at - i;
        return t * (t - 1) * ((t + 1) * y[i + 2] - (t - 2) * y[i - 1]) / 6 +
               (t + 1) * (t - 2) * ((t - 1) * y[i] - t * y[i + 1]) / 2;
    }

    Table f_, g_;
};

// Built when the library loads: a fork in the middle of a lazy initialisation would hang its child.
const ExactCounts exact;
const SzekeresCounts szekeres;

}  // namespace

double log_partitions(double n, double k) {
    k = std::min(n, k);
    if (k <= 1) return 0;
    if (n <= kExactPartitions) return exact.log_count(static_cast<int>(n), static_cast<int>(k));
    // The leading term of the polynomial in n errs by k⁵ / 72n², Szekeres by 1 / 6k.
    const double cube = k * k * k;
    if (cube * cube > 12 * n * n) return szekeres.log_count(n, k);
    return (k - 1) * std::log(n + k * (k + 1) / 4) - log_factorial(k) - log_factorial(k - 1);
}

}  // namespace wsbm
