#pragma once

#include <vector>

#include "search/context.hh"

namespace wsbm {

// Sets of nodes that move together, each within one group.
struct Pieces {
    std::vector<Node> nodes;
    std::vector<uint32_t> starts;  // empty if each node is a piece

    size_t size() const { return starts.empty() ? nodes.size() : starts.size() - 1; }
    const Node* first(size_t i) const { return &nodes[starts.empty() ? i : starts[i]]; }
    size_t count(size_t i) const { return starts.empty() ? 1 : starts[i + 1] - starts[i]; }
};

// Tightly knit sets of 2 to `largest` nodes of level 0, in random order, found by label propagation
// inside each group.
Pieces cut_into_pieces(Context& context, const Hierarchy& hierarchy, size_t largest);

}  // namespace wsbm
