// First guesses at how to cut some nodes of level 0 in two.
#pragma once

#include <array>
#include <vector>

#include "core/hierarchy.hh"
#include "support/random.hh"

namespace wsbm {

// Nodes belong together if they have the same neighbours, or like weights to them. A power
// iteration over walks that never turn straight back finds the strongest such contrast, assortative
// or not, where moving nodes from a random cut would get stuck. Such walks do not amplify noise, so
// a contrast that grows is real. Scratch space: one per thread.
class Bisector {
  public:
    // By the edges, by one statistic's size and its distance from the median, and by another's
    // size.
    static constexpr size_t kViews = 4;

    struct Cut {
        std::vector<Node> side;  // the smaller one; empty if the view shows nothing
        float strength;          // of the contrast, relative to noise
        bool is_clear;           // whether the iteration settled on more than noise
    };

    // With `apart`, a walk keeps to one layer and comes back against the direction it went. That
    // shows contrasts which cancel in the sum of all edges, but not those too faint for any one
    // kind.
    const std::array<Cut, kViews>& cut(const Hierarchy& hierarchy, const std::vector<Node>& nodes,
                                       bool apart, double steps_per_log, Random& random);

  private:
    using Views = float __attribute__((vector_size(4 * kViews)));

    // The upper halves of four floats, which is precise enough and halves the largest arrays.
    struct Packed {
        using Halves = uint16_t __attribute__((vector_size(2 * kViews)));
        using Words = uint32_t __attribute__((vector_size(4 * kViews)));
        Halves halves;

        Packed() = default;
        Packed(Views views)
            : halves(__builtin_convertvector((Words(views) + 0x8000) >> 16, Halves)) {}
        Views get() const { return Views(__builtin_convertvector(halves, Words) << 16); }
    };

    void read_edges(const Hierarchy& hierarchy, const std::vector<Node>& nodes, bool apart,
                    Random& random);
    void drop_lone_entries();
    void speak();
    // Returns how much the step amplified the leanings, and leaves how little it turned them.
    Views listen(Views& cosine);

    // A sparse matrix with a row per node and a column per arc's far end.
    std::vector<size_t> row_ends_;
    std::vector<uint32_t> columns_;
    std::vector<Packed> values_, messages_;  // the latter to the columns and back, in turns
    std::vector<uint32_t> column_sizes_;
    std::vector<float> row_weights_;
    IndexSet far_ends_, far_groups_;

    std::vector<Views> fields_, leanings_, echoes_;
    Views mean_, unit_;
    std::array<Cut, kViews> cuts_;
};

}  // namespace wsbm
