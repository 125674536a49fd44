#pragma once

#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

namespace wsbm {

// SplitMix64. One word of state makes it free to give each node or task a stream of its own, and
// its draws do not depend on the standard library's distributions.
class Random {
  public:
    using result_type = uint64_t;

    explicit Random(uint64_t seed) : state_(mix(seed)) {}
    Random(uint64_t seed, uint64_t stream) : state_(mix(seed + mix(stream + kGolden))) {}

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return ~result_type{0}; }
    result_type operator()() { return mix(state_ += kGolden); }

    uint32_t below(size_t bound) {
        return static_cast<uint32_t>((static_cast<__uint128_t>((*this)()) * bound) >> 64);
    }
    // In (0, 1).
    double uniform() { return (static_cast<double>((*this)() >> 12) + 0.5) * 0x1p-52; }
    double exponential() { return -std::log(uniform()); }
    bool chance(double probability) { return uniform() < probability; }

    template <class T>
    const T& pick(const std::vector<T>& items) {
        return items[below(items.size())];
    }

    template <class T>
    void shuffle(std::vector<T>& items) {
        for (size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
    }

  private:
    static constexpr uint64_t kGolden = 0x9e3779b97f4a7c15;

    static uint64_t mix(uint64_t x) {
        x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
        x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
        return x ^ (x >> 31);
    }

    uint64_t state_;
};

}  // namespace wsbm
