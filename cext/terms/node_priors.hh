// What is known about the nodes beforehand: some of their groups, or annotations.
#pragma once

#include <vector>

#include "core/arcs.hh"
#include "core/input.hh"
#include "support/small_map.hh"

namespace wsbm {

// Both depend only on how many nodes of each group bear each *mark*. A fixed node bears kFixed and
// a mark for its code; an annotated one kAnnotated and a mark for its annotation.
class NodePriors {
  public:
    static constexpr uint32_t kFixed = 0, kAnnotated = 1;

    struct Terms {
        // A Dirichlet-multinomial distribution of each group's annotations.
        double annotations = 0;
        // Pairs of fixed nodes that are together and should be apart, or the reverse.
        double conflicts = 0;
    };

    explicit NodePriors(const NetworkInput& input);

    bool empty() const { return fixed_.empty() && annotations_.empty(); }
    bool has_fixed() const { return !fixed_.empty(); }
    // kNone for a free node, and for one without an annotation.
    uint32_t fixed(Node node) const { return fixed_.empty() ? kNone : fixed_[node]; }
    uint32_t annotation(Node node) const {
        return annotations_.empty() ? kNone : annotations_[node];
    }

    void count(Node node, int change, SmallMap& marks) const;
    // Adds the change when a group's `before` nodes with a mark become `after`.
    void add_change(uint32_t mark, double before, double after, Terms& terms) const;
    // With no node in any group; add_change leads from here to any partition's.
    const Terms& of_no_groups() const { return of_no_groups_; }

  private:
    std::vector<uint32_t> fixed_, annotations_;
    std::vector<double> pseudo_counts_;  // their sum, then each annotation's
    Terms of_no_groups_;
};

}  // namespace wsbm
