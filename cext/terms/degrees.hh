// The prior on a group's degrees: their histogram, then which node has which.
#pragma once

#include "support/integer_partitions.hh"
#include "support/special.hh"

namespace wsbm {

// An undirected graph has out-degrees only.
struct Degrees {
    double out = 0, in = 0;

    void add(const Degrees& other, double sign) {
        out += sign * other.out;
        in += sign * other.in;
    }
};

inline double degree_cost_of_group(double size, const Degrees& total, bool directed) {
    const auto cost = [&](double ends) { return log_partitions(ends, size) + log_factorial(size); };
    return directed ? cost(total.out) + cost(total.in) : cost(total.out);
}

// For the nodes of a group that share one out-degree, or one in-degree.
inline double degree_cost_of_bin(double nodes) { return -log_factorial(nodes); }

}  // namespace wsbm
