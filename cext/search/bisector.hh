// First guesses at how to cut some nodes of level 0 in two.
#pragma once

#include <array>
#include <vector>

#include "core/hierarchy.hh"
#include "support/random.hh"

namespace wsbm {

// Nodes belong together if they have the same neighbours, or like weights to them. A power
// iteration over walks of two steps finds the strongest such contrast, assortative or not, where
// moving nodes from a random cut would get stuck. Scratch space: one per thread.
class Bisector {
  public:
    // By the edges, by one statistic's size and its distance from the median, and by another's
    // size.
    static constexpr size_t kViews = 4;

    struct Cut {
        std::vector<Node> side;  // the smaller one; empty if the view shows nothing
        float strength;          // of the contrast, relative to noise
    };

    // With `by_layer`, a walk stays in one layer. That shows contrasts which cancel in the sum of
    // the layers, but not those too faint for any one.
    const std::array<Cut, kViews>& cut(const Hierarchy& hierarchy, const std::vector<Node>& nodes,
                                       bool by_layer, Random& random);

  private:
    using Views = float __attribute__((vector_size(4 * kViews)));

    void read_edges(const Hierarchy& hierarchy, const std::vector<Node>& nodes, bool by_layer,
                    Random& random);
    // Returns how much the step amplified the leanings.
    Views step();

    // A sparse matrix with a row per node and a column per arc's far end.
    std::vector<size_t> row_ends_;
    std::vector<uint32_t> columns_;
    std::vector<Views> values_;
    std::vector<float> column_weights_;
    IndexSet far_ends_, far_groups_;

    std::vector<Views> leanings_, echoes_;
    std::array<Cut, kViews> cuts_;
};

}  // namespace wsbm
