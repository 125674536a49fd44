// Merges and splits that satisfy detailed balance over the whole hierarchy.
//
// Two anchor nodes name the two parts. The other nodes are divided without regard to how they are
// now, and the probability of the division enters the Hastings ratio. A new group also draws its
// branch.
#pragma once

#include "sampling/single_node.hh"

namespace wsbm {

struct MergeSplitSettings {
    ProposalSettings proposal;
    double split = 1, merge = 1;  // how often each is tried, relatively
    // Jain and Neal's restricted Gibbs scans. With none, the nodes are instead allocated one by
    // one, as by Dahl, which also suits large groups whose nodes hardly differ.
    size_t gibbs_sweeps = 10;
    // A move of n nodes is tried with a probability of this over n, which bounds its mean cost.
    double cheap_size = INFINITY;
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

    // From now on the scans start from this partition's division of the nodes, and anchors that
    // it keeps together are not tried. Scans from a random division take long to find faint groups.
    void follow(const Partition& guide) { guide_ = &guide; }

  private:
    const Level& level() const { return hierarchy_[level_]; }
    bool choose_two_groups(Node anchor, Random& random);
    double log_choice_probability();
    double log_split_choice_probability(size_t size) const;
    bool skips(size_t size, Random& random) const {
        return size > settings_.cheap_size && !random.chance(settings_.cheap_size / size);
    }
    bool suits_guide() const { return !guide_ || (*guide_)[anchors_[0]] != (*guide_)[anchors_[1]]; }
    Place sibling_place() const { return {level_ + 1, hierarchy_.parent(level_, groups_[0])}; }
    double log_branch_probability(const Cavity& cavity, const Place& branch) const;

    void enlist();
    std::vector<char> sides() const;
    void arrange(const std::vector<char>& sides);
    void launch(Random& random);
    std::vector<char> guided_sides(Random& random) const;
    // These divide the nodes, to sides that are drawn or `forced`, and return ln probability.
    double divide(Random& random, const std::vector<char>* forced = nullptr);
    double scan(Random& random, const std::vector<char>* forced = nullptr);
    double allocate(Random& random, const std::vector<char>* forced = nullptr);
    std::vector<uint32_t> random_order(Random& random) const;
    size_t num_moved() const;

    Hierarchy& hierarchy_;
    size_t level_;
    MergeSplitSettings settings_;
    const Partition* guide_ = nullptr;
    Parcel parcel_;
    Mover mover_, other_mover_;

    Node anchors_[2];
    Group groups_[2];
    std::vector<Node> nodes_;  // the anchors first
    std::vector<char> original_sides_;
    double change_ = 0;
};

}  // namespace wsbm
