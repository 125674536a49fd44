#include <doctest/doctest.h>

#include <map>

#include "support/grid.hh"
#include "support/integer_partitions.hh"
#include "support/random.hh"
#include "support/small_map.hh"
#include "support/special.hh"

namespace wsbm {

TEST_SUITE("support") {
    TEST_CASE("the vectorised functions agree with the C library") {
        Random random(1);
        double x[kBatch], logs[kBatch], log_gammas[kBatch];
        for (int batch = 0; batch < 50; ++batch) {
            for (double& value : x) value = std::exp(60 * (random.uniform() - 0.5) / (1 + batch));
            log_batch(x, logs, kBatch);
            log_gamma_batch(x, log_gammas, kBatch);
            for (size_t i = 0; i < kBatch; ++i) {
                REQUIRE(logs[i] == doctest::Approx(std::log(x[i])).epsilon(1e-15));
                REQUIRE(log_gammas[i] == doctest::Approx(std::lgamma(x[i])).epsilon(1e-13));
            }
        }
    }

    TEST_CASE("binomial coefficients stay accurate when one argument is huge") {
        for (const double large : {3.0, 65530.0, 1e9, 0x1p53 - 64}) {
            double a[kBatch], b[kBatch], batched[kBatch];
            for (size_t i = 0; i < 40; ++i) a[i] = large, b[i] = i;
            log_interleavings_batch(a, b, batched, 40);
            long double expected = 0;
            for (size_t i = 0; i < 40; ++i) {
                if (i) expected += std::log((large + static_cast<long double>(i)) / i);
                REQUIRE(std::abs(log_interleavings(large, i) - expected) < 1e-9);
                REQUIRE(std::abs(batched[i] - expected) < 1e-9);
            }
        }
    }

    TEST_CASE("integer partitions are exact up to the bound, and close beyond it") {
        const int most = 2 * kExactPartitions;
        std::vector<double> counts(most + 1, 0);
        counts[0] = 1;
        for (int k = 1; k <= 3000; ++k) {
            for (int n = k; n <= most; ++n) counts[n] += counts[n - k];
            for (const int n : {0, 7, 301, 950, 4321, kExactPartitions})
                REQUIRE(log_partitions(n, k) ==
                        doctest::Approx(std::log(counts[n])).epsilon(1e-13));
            for (const int n : {kExactPartitions + 1, most})
                REQUIRE(std::abs(log_partitions(n, k) - std::log(counts[n])) < 0.01);
        }
    }

    TEST_CASE("a sum on a grid forgets the values that have left it") {
        Random random(2);
        std::vector<double> values(1000);
        for (double& value : values) value = std::pow(10, 60 * random.uniform() - 30);
        const Grid grid(1e33, values.size(), 1e-30 * 0x1p-53);
        std::vector<double> limbs(grid.limbs(), 0);
        for (const double value : values) grid.add(value, limbs.data());
        std::sort(values.begin(), values.end());
        for (size_t i = 1; i < values.size(); ++i) grid.add(-values[i], limbs.data());
        CHECK(grid.limbs() > 3);
        CHECK(grid.read(limbs.data()) == values[0]);
    }

    TEST_CASE("a small map behaves like std::map as it grows and shrinks") {
        Random random(3);
        SmallMap map;
        std::map<uint32_t, uint32_t> expected;
        for (int step = 0; step < 40000; ++step) {
            const uint32_t key = random.below(700), probe = random.below(700);
            const uint32_t value = random.chance(step / 5000 % 2 ? 0.99 : 0.1) ? 0 : 1 + step;
            map.set(key, value);
            value ? void(expected[key] = value) : void(expected.erase(key));
            REQUIRE(map.size() == expected.size());
            REQUIRE(map.get(probe) == (expected.count(probe) ? expected[probe] : 0));
        }
    }
}

}  // namespace wsbm
