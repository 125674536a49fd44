// Where a node may go, and the probability of proposing each place.
#pragma once

#include "core/mover.hh"
#include "support/random.hh"

namespace wsbm {

// The place of `count` nodes of a group: the lowest group over them that holds others too.
inline Place place_of(const Hierarchy& hierarchy, size_t level, Group group, size_t count) {
    for (; level < hierarchy.depth() && hierarchy[level].size(group) == count; count = 1)
        group = hierarchy.parent(level++, group);
    return {level, group};
}

// The hierarchy as it would be without a parcel. A move and its reverse see the same cavity, so
// proposals that depend on nothing else have a simple Hastings ratio, also when groups appear or
// vanish on several levels at once.
class Cavity {
  public:
    Cavity(const Hierarchy& hierarchy, const Parcel& parcel);

    // The parcel's present place.
    const Place& home() const { return home_; }
    bool allows(Place to) const { return hierarchy_.allows(parcel_.level(), parcel_.origin(), to); }
    std::vector<Place> places() const;

    // graph-tool's proposal: with probability d a new group; otherwise a group linked to that of a
    // random neighbour, with c added to every link count.
    Place propose(double c, double d, Random& random) const;
    double probability(const Place& place, double c, double d) const;
    // A lower bound on it that takes no pass over the neighbours.
    double least_probability(const Place& place, double c, double d) const;

    // Level by level, each group or one more new one is equally likely.
    Place propose_branch(Random& random) const;
    double branch_probability(const Place& place) const;

  private:
    size_t num_groups(size_t level) const {
        return hierarchy_[level].num_groups() - (level < home_.level);
    }
    Group group_at(size_t level, size_t position) const;
    Group propose_group(double c, Random& random) const;
    double group_probability(Group group, double c) const;
    double links(Group from, Group to) const;
    double all_links(Group from) const;

    const Hierarchy& hierarchy_;
    const Parcel& parcel_;
    const Level& level_;
    Place home_;
    double neighbours_ = 0;
};

}  // namespace wsbm
