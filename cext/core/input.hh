// The input of the core: a graph and the statistics of its edges, borrowed from the caller.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "core/family.hh"

namespace wsbm {

// Additive statistics of each edge, and the families that pay for their sums.
struct Channel {
    const double* statistics = nullptr;  // a row per edge; NaN first marks a missing value
    size_t num_statistics = 1;
    const double* variances = nullptr;           // of each value's rounding, if any
    std::shared_ptr<const Family> family;        // level 0; may be null
    std::shared_ptr<const Family> upper_family;  // models the first statistic's sums; may be null

    const double* row(size_t edge) const { return statistics + edge * num_statistics; }
    bool has_value(size_t edge) const { return !std::isnan(*row(edge)); }
};

struct NetworkInput {
    size_t num_nodes = 0, num_edges = 0;
    bool directed = false;
    std::string edge_term = "corrected-multigraph";  // of level 0
    const int64_t *sources = nullptr, *targets = nullptr;
    // An entry has one value per channel whatever its multiplicity, so a channel beside these must
    // count its own values, by missing some.
    const int64_t* multiplicities = nullptr;
    // Each edge's layer, if there are several. Each layer's values are paid for apart.
    size_t num_layers = 1;
    const int64_t* layers = nullptr;
    bool shares_degrees = false;  // whether a node has one degree for all layers
    // In a simple graph, how many edges of each layer may join the same two nodes, if not 1.
    const int64_t* layer_slots = nullptr;
    std::vector<Channel> channels;
    // Numbered from 0. Nodes with different labels never share a group; each class, a union of
    // labels, has a partition prior of its own.
    const int64_t *labels = nullptr, *classes = nullptr;
    // A code for each node, or −1. Nodes share a group of level 0 if their fixed codes are equal,
    // and never if they differ. Each annotation has a pseudo-count in the groups' prior.
    const int64_t *fixed = nullptr, *annotations = nullptr;
    std::vector<double> pseudo_counts;
};

}  // namespace wsbm
