// A nested partition of a network and its description length.
#pragma once

#include "core/level.hh"

namespace wsbm {

using Partitions = std::vector<Partition>;

struct Objective {
    TermWeights base, upper, closing;

    const TermWeights& of_level(size_t level, bool is_closing) const {
        return is_closing ? closing : level == 0 ? base : upper;
    }
};

// A group of a node's own level, or a group of a higher level under which the node starts a new
// branch. With the node taken out, each hierarchy that differs only in that node is one place.
struct Place {
    size_t level;
    Group group;

    bool operator==(const Place& other) const { return code() == other.code(); }
    size_t code() const { return level << 32 | group; }
    static Place from_code(size_t code) { return {code >> 32, static_cast<Group>(code)}; }
};

// Levels 0 to depth() − 1 are the given partitions; level depth() closes them with one group.
class Hierarchy {
  public:
    Hierarchy(std::shared_ptr<const Network> network, const Partitions& partitions,
              const Objective& objective);

    const Network& network() const { return *network_; }
    const std::shared_ptr<const Network>& shared_network() const { return network_; }
    const Objective& objective() const { return objective_; }
    size_t depth() const { return levels_.size() - 1; }
    const Level& operator[](size_t level) const { return levels_[level]; }
    Group parent(size_t level, Group group) const { return levels_[level + 1].group_of(group); }
    // The nodes of a level, without the empty groups of the level below.
    std::vector<Node> nodes(size_t level) const;

    // From `first` up, without the closing level.
    Partitions partitions(size_t first = 0) const;
    // The same hierarchy with its groups numbered from 0 and none empty.
    Partitions compact_partitions() const;

    double entropy() const;
    // One entry per level, the closing one included.
    std::vector<LevelTerms> terms() const;

    void set_objective(const Objective& objective);
    void set_prices(std::vector<Prices> prices) { levels_[0].set_prices(std::move(prices)); }
    // Replaces the levels from `first` up.
    void rebuild(size_t first, const Partitions& partitions);

    // The label by which a node of `level` reaches a place. For a higher place that is an empty
    // group, and the groups in between are empty too.
    Group open_group(size_t level, Place place);
    Group open_sibling(size_t level, Group group) {
        return open_group(level, {level + 1, parent(level, group)});
    }
    // Makes `group` a valid label of `level`, and hangs it under `parent` if it is empty.
    void place_group(size_t level, Group group, Group parent);
    // The one check of the constraints: whether nodes of the group `from` may move to a place.
    bool allows(size_t level, Group from, Place to) const {
        for (; to.level < depth(); to = {to.level + 1, parent(to.level, to.group)})
            if (const GroupState& group = levels_[to.level].group(to.group); !group.members.empty())
                return group.label == levels_[level].group(from).label;
        return true;
    }
    bool allows(size_t level, Group from, Group to) const {
        return allows(level, from, {level, to});
    }

  private:
    friend class Mover;

    // The weighted priors on one layer's spreads. `totals` has one entry per level. If `terms` is
    // given, each level's unweighted share is added to it.
    double spread_cost(const std::vector<const double*>& totals,
                       std::vector<LevelTerms>* terms = nullptr) const;
    std::vector<double> spread_costs(std::vector<LevelTerms>* terms = nullptr) const;

    std::shared_ptr<const Network> network_;
    Objective objective_;
    std::vector<Level> levels_;
    std::vector<double> spread_costs_;  // by layer
};

}  // namespace wsbm
