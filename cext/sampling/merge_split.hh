// Merges and splits that satisfy detailed balance over the whole hierarchy.
//
// These are Jain and Neal's restricted Gibbs proposals. Two anchor nodes name the two parts. A
// launch state, drawn without regard to how the other nodes are divided, precedes one last Gibbs
// scan whose probability enters the Hastings ratio. A new group also draws its branch.
#pragma once

#include "sampling/single_node.hh"

namespace wsbm {

struct MergeSplitSettings {
    ProposalSettings proposal;
    double split = 1, merge = 1;  // how often each is tried, relatively
    size_t gibbs_sweeps = 10;
};

// Each proposal is left in place; `reject` takes it back.
class MergeSplitMoves {
  public:
    MergeSplitMoves(Hierarchy& hierarchy, size_t level, const MergeSplitSettings& settings)
        : hierarchy_(hierarchy), level_(level), settings_(settings) {}

    std::optional<Proposed> split(Node anchor, Random& random);
    std::optional<Proposed> merge(Node anchor, Random& random);
    // Divides the nodes of two groups between them afresh.
    std::optional<Proposed> resplit(Node anchor, Random& random);
    void reject();

  private:
    const Level& level() const { return hierarchy_[level_]; }
    bool choose_two_groups(Node anchor, Random& random);
    double log_choice_probability();
    double log_split_choice_probability(size_t size) const;
    void enlist();
    void arrange(const std::vector<char>& sides);
    void launch(Random& random);
    double scan(Random& random, const std::vector<char>* forced = nullptr);
    size_t num_moved() const;

    Hierarchy& hierarchy_;
    size_t level_;
    MergeSplitSettings settings_;
    Parcel parcel_;
    Mover mover_;

    Node anchors_[2];
    Group groups_[2];
    std::vector<Node> nodes_;  // the anchors first
    std::vector<char> original_sides_;
    double change_ = 0;
};

}  // namespace wsbm
