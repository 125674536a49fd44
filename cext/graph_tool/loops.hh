// graph-tool's loop templates. They rely on what is included before them, so keep the order.
#pragma once

// clang-format off
#include <graph_tool.hh>
#include <random.hh>
#include <idx_map.hh>
#include <inference/support/cache.hh>
#include <inference/support/util.hh>
#include <inference/loops/mcmc_loop.hh>
#include <inference/loops/gibbs_loop.hh>
// clang-format on

#include "graph_tool/sweeps.hh"

namespace wsbm {

inline SweepResult with_counts(SweepResult result,
                               const std::tuple<double, size_t, size_t>& counts) {
    std::tie(result.change, result.attempts, result.moves) = counts;
    return result;
}

}  // namespace wsbm
