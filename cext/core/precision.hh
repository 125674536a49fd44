// Chooses how finely each statistic is summed.
#pragma once

#include <vector>

#include "core/input.hh"
#include "support/grid.hh"

namespace wsbm {

// Sums never drift under either. `search` first rounds the values as far as it can without
// changing which moves are good, which nearly always leaves one double per statistic.
enum class Precision { exact, search };

struct ChannelGrids {
    std::vector<Grid> sums;
    Grid squares;        // of the values
    Grid upper_squares;  // of sums of values; also holds sums of spreads
    Grid variances;
    bool has_missing = false;
    // Whether a spread too small to resolve is a tie, and so 0, or only unresolved.
    bool resolves_ties = true;
};

ChannelGrids choose_grids(const Channel& channel, size_t num_edges, Precision precision);

}  // namespace wsbm
