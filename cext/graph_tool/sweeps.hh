// graph-tool's move loops, instantiated on one level of our hierarchy.
#pragma once

#include <array>
#include <boost/python/object_fwd.hpp>
#include <string>

#include "sampling/merge_split.hh"

namespace wsbm {

struct SweepResult {
    double change = 0;
    size_t attempts = 0, moves = 0;
    // Single moves, splits, merges and merge-splits.
    std::array<size_t, 4> proposed{}, accepted{};
};

// The arguments of graph-tool's sweeps, under its names. Each sweep reads those it has.
struct SweepSettings {
    double beta = 1, c = 0.5, d = 0.01, niter = 1;
    std::vector<Node> vertices;
    bool sequential = true, deterministic = false, allow_vacate = true, allow_new_group = true;

    double psingle = 1, psplit = 1, pmerge = 1, pmergesplit = 1;
    size_t gibbs_sweeps = 10;

    double r = 0.9, init_r = 0.99, init_beta = 1;
    size_t merge_sweeps = 10, mh_sweeps = 10, init_min_iter = 5, B_min = 1, B_max = SIZE_MAX, M = 0;
    bool random_bisect = true, cache_states = true, force_accept = false;

    ProposalSettings proposal() const { return {beta, c, d}; }
};

using Sweep = SweepResult(Hierarchy&, size_t level, const SweepSettings&, uint64_t seed);

// Exact chains: our proposals in graph-tool's Metropolis-Hastings and Gibbs loops.
Sweep single_node_sweep, merge_split_sweep, gibbs_sweep;
// Optimisers: graph-tool's own merge-split and multilevel proposals. Built without them, the first
// runs our proposals greedily, and the second throws.
Sweep greedy_merge_split_sweep, multilevel_sweep;

// The headers of graph-tool that this build uses, without their ".hh".
std::vector<std::string> graph_tool_parts();

// From one of graph-tool's random number generators.
uint64_t draw_seed(const boost::python::object& generator);

}  // namespace wsbm
