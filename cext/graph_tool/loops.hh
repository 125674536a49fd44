// The loops that run our chains: graph-tool's where the build could use them, and else our own.
// scripts/compile_loops.py defines WSBM_WITH_<part> for each part of graph-tool that compiles.
#pragma once

#define WSBM_WITH_ANY_LOOP \
    (WSBM_WITH_MCMC_LOOP || WSBM_WITH_GIBBS_LOOP || WSBM_WITH_MERGE_SPLIT || WSBM_WITH_MULTILEVEL)

// graph-tool's headers rely on what is included before them, so keep the order.
// clang-format off
#if WSBM_WITH_ANY_LOOP
#include <graph_tool.hh>
#include <random.hh>
#include <idx_map.hh>
#include <graph_python_interface.hh>
#include <inference/support/cache.hh>
#include <inference/support/util.hh>
#if __has_include(<generation/sampler.hh>)
#include <generation/sampler.hh>
#endif

// Our caller has released the GIL, and some versions' loops would abort by releasing it again.
namespace graph_tool {
struct AlreadyReleased {
    explicit AlreadyReleased(bool = true) {}
};
}  // namespace graph_tool
#define GILRelease AlreadyReleased
#endif

#if WSBM_WITH_RANDOM
#include <boost/python/extract.hpp>
#include <random.hh>
#endif
#if WSBM_WITH_MCMC_LOOP
#include <inference/loops/mcmc_loop.hh>
#endif
#if WSBM_WITH_GIBBS_LOOP
#include <inference/loops/gibbs_loop.hh>
#endif
#if WSBM_WITH_MERGE_SPLIT
#include <inference/loops/merge_split.hh>
#endif
#if WSBM_WITH_MULTILEVEL
#include <inference/loops/multilevel.hh>
#endif
// clang-format on

#include "graph_tool/own_loops.hh"
#include "graph_tool/sweeps.hh"

namespace wsbm {

inline SweepResult with_counts(SweepResult result, const Counts& counts) {
    std::tie(result.change, result.attempts, result.moves) = counts;
    return result;
}

template <class Chain>
Counts run_metropolis(Chain& chain, Random& random) {
#if WSBM_WITH_MCMC_LOOP
    return graph_tool::mcmc_sweep(chain, random);
#else
    return own_metropolis_loop(chain, random);
#endif
}

template <class Chain>
Counts run_gibbs(Chain& chain, Random& random) {
#if WSBM_WITH_GIBBS_LOOP
    return graph_tool::gibbs_sweep(chain, random);
#else
    return own_gibbs_loop(chain, random);
#endif
}

}  // namespace wsbm
