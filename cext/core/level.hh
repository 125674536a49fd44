// One partition of a hierarchy, with the sums of its groups and of its occupied pairs.
#pragma once

#include "core/network.hh"
#include "core/scorer.hh"
#include "support/index_set.hh"
#include "support/small_map.hh"
#include "terms/partition.hh"

namespace wsbm {

// The group of each node. Above level 0 the nodes are the groups of the level below, and an empty
// one keeps its place, ready to be filled.
using Partition = std::vector<Group>;

// Pair 0 is a record of zeros that stands for every unoccupied pair.
using Pair = uint32_t;

struct GroupState {
    SmallMap pairs;      // arc -> pair
    SmallMap histogram;  // degree bin -> nodes, where the level is degree-corrected
    std::vector<Node> members;
    Degrees degrees;
    uint32_t label = 0;
};

// In nats and unweighted.
struct StructureTerms {
    double edges = 0, degrees = 0, partition = 0;

    double weighted(const TermWeights& weights) const {
        return weights.edges * edges + weights.degrees * degrees + weights.partition * partition;
    }
};

struct LevelTerms {
    StructureTerms structure;
    std::vector<double> channels;
};

class Level {
  public:
    // `below` is null at level 0. The closing level ignores labels.
    Level(const Network& network, const Level* below, Partition partition, size_t capacity,
          bool closing, const TermWeights& weights);

    const Network& network() const { return *network_; }
    const Layout& layout() const { return *tariff_.layout; }
    size_t index() const { return index_; }
    const EdgeTerm& edge_term() const { return *tariff_.edges; }
    bool has_histograms() const { return edge_term().pays_for_degrees; }

    const Partition& partition() const { return partition_; }
    Group group_of(Node node) const { return partition_[node]; }
    // Of a node among its group's members.
    uint32_t position(Node node) const { return positions_[node]; }
    size_t capacity() const { return groups_.size(); }
    const GroupState& group(Group group) const { return groups_[group]; }
    const std::vector<Node>& members(Group group) const { return groups_[group].members; }
    size_t size(Group group) const { return members(group).size(); }
    const IndexSet& occupied() const { return occupied_; }
    const IndexSet& vacant() const { return vacant_; }
    size_t num_groups() const { return occupied_.size(); }
    const Census& census(Group group) const { return censuses_[class_of(group)]; }

    Pair pair(Group group, Arc arc) const { return groups_[group].pairs.get(arc); }
    const double* record(Pair pair) const { return &records_[pair * layout().stride]; }
    size_t num_pairs() const { return ends_.size() - 1 - free_pairs_.size(); }

    // Visits the source, target and record of each occupied pair.
    template <class Visit>
    void for_each_pair(Visit&& visit) const {
        for (Pair pair = 1; pair < ends_.size(); ++pair)
            if (record(pair)[0] > 0) visit(ends_[pair].first, ends_[pair].second, record(pair));
    }

    // For each channel that pays for its spreads: the number of pairs that have one, then the
    // limbs of their sum.
    const std::vector<double>& spread_totals() const { return spread_totals_; }
    void add_spreads(const double* record, double sign, double* totals) const;

    const Tariff& tariff() const { return tariff_; }
    const TermWeights& weights() const { return tariff_.weights; }
    void set_weights(const TermWeights& weights);
    void set_prices(std::vector<Prices> prices);

    // Leaves out the priors on spreads, which tie the levels together.
    LevelTerms terms() const;
    // The same terms, weighted, from cached costs.
    double cost() const;

    // The weighted terms of one group, apart from its histogram.
    double group_cost(double size, const Degrees& degrees) const {
        return group_terms(size, degrees).weighted(weights());
    }
    double census_cost(const Census& census) const {
        return weights().partition * partition_cost(census);
    }
    double internal_edge_cost() const { return weights().edges * edge_term().per_internal_edge; }
    // The places for an edge between groups of these sizes.
    double places(double source_size, double target_size, bool same_group) const {
        return same_group && !network_->directed() ? source_size * (source_size + 1) / 2
                                                   : source_size * target_size;
    }

  private:
    friend class Hierarchy;
    friend class Mover;

    uint32_t class_of(Group group) const { return network_->class_of(groups_[group].label); }

    void add_member(Group group, Node node, uint32_t label);
    void remove_member(Node node);
    Group add_vacant_group();
    Pair add_pair(Group source, Group target);
    void remove_pair(Pair pair);
    void link(Pair pair, Pair value);
    void count_degrees(GroupState& group, Node node, int change);
    double* edit(Pair pair) { return &records_[pair * layout().stride]; }

    void sum_pairs(const Level* below);
    void rescore();
    std::vector<double> all_places() const;
    StructureTerms group_terms(double size, const Degrees& degrees) const;
    StructureTerms all_group_terms() const;

    const Network* network_;
    size_t index_;
    bool closing_;
    Tariff tariff_;

    Partition partition_;
    std::vector<uint32_t> positions_;
    std::vector<GroupState> groups_;
    IndexSet occupied_, vacant_;
    std::vector<Census> censuses_;

    std::vector<double> records_;
    std::vector<std::pair<Group, Group>> ends_;
    std::vector<Pair> free_pairs_;
    std::vector<double> spread_totals_;
};

}  // namespace wsbm
