// Where a node may go, and the probability of proposing each place.
#pragma once

#include "core/mover.hh"
#include "support/random.hh"

namespace wsbm {

// A group of the node's own level, or a group of a higher level under which the node starts a new
// branch. With the node taken out, each hierarchy that differs only in that node is one place.
struct Place {
    size_t level;
    Group group;

    bool operator==(const Place& other) const {
        return level == other.level && group == other.group;
    }
    size_t code() const { return level << 32 | group; }
    static Place from_code(size_t code) { return {code >> 32, static_cast<Group>(code)}; }
};

// The hierarchy as it would be without a parcel. A move and its reverse see the same cavity, so
// proposals that depend on nothing else have a simple Hastings ratio, also when groups appear or
// vanish on several levels at once.
class Cavity {
  public:
    Cavity(const Hierarchy& hierarchy, const Parcel& parcel);

    // The parcel's present place.
    const Place& home() const { return home_; }
    bool allows(const Place& place) const;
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
    double parcel_edges(Group group) const;
    double links(Group from, Group to) const;
    double all_links(Group from) const;

    const Hierarchy& hierarchy_;
    const Parcel& parcel_;
    const Level& level_;
    Place home_;
    double neighbours_ = 0;
};

// The label to move to in order to reach a place.
inline Group resolve(Hierarchy& hierarchy, size_t level, const Place& place) {
    return hierarchy.open_group(level, place.level, place.group);
}

}  // namespace wsbm
