// The input of the core: a graph and the statistics of its edges, borrowed from the caller.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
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
    bool directed = false, degree_corrected = true;
    const int64_t *sources = nullptr, *targets = nullptr;
    const int64_t* multiplicities = nullptr;  // only without channels
    std::vector<Channel> channels;
    // Numbered from 0. Nodes with different labels never share a group; each class, a union of
    // labels, has a partition prior of its own.
    const int64_t *labels = nullptr, *classes = nullptr;
};

}  // namespace wsbm
