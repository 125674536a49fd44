// The prior on a level's partition: the number of groups, their sizes, then who is in which.
#pragma once

#include "support/special.hh"

namespace wsbm {

// The nodes and groups that share a partition prior.
struct Census {
    double nodes = 0, groups = 0;
};

inline double partition_cost(const Census& census) {
    if (census.nodes == 0) return 0;
    return log_interleavings(census.groups - 1, census.nodes - census.groups) +
           log_factorial(census.nodes) + std::log(census.nodes);
}

inline double partition_cost_of_group(double size) { return -log_factorial(size); }

}  // namespace wsbm
