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

struct Ends {
    Group source, target;
    Layer layer;
};

struct GroupState {
    SmallMap pairs;      // arc -> pair
    SmallMap histogram;  // degree bin -> nodes, where the level is degree-corrected
    std::vector<Node> members;
    Degrees degrees;
    double cost = 0;  // Level::group_cost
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
    ArcCode code() const { return code_; }
    bool has_layer_degrees() const { return edge_term().degrees == EdgeTerm::layer_degrees; }
    const LayerDegrees& layer_degrees(Group group) const { return layer_degrees_[group]; }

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

    // How many of a group's nodes bear each mark of the NodePriors, if the level has those.
    bool has_marks() const { return !marks_.empty(); }
    const SmallMap& marks(Group group) const { return marks_[group]; }
    NodePriors::Terms prior_terms() const;
    // A conflict costs more than any move can gain. Being finite, that lets a split pass through
    // conflicts on its way to a proposal that has none.
    double prior_cost(const NodePriors::Terms& terms) const {
        return weights().partition * terms.annotations + conflict_cost_ * terms.conflicts;
    }

    // Calls `work` with the quickest function from a group's arcs to its pairs.
    template <class Work>
    auto with_pairs(Group group, Work&& work) const {
        if (index_width_)
            return work([row = &pair_index_[group * index_width_]](Arc arc) { return row[arc]; });
        return work([&pairs = groups_[group].pairs](Arc arc) { return pairs.get(arc); });
    }
    Pair pair(Group group, Arc arc) const {
        return with_pairs(group, [=](auto pair_of) { return pair_of(arc); });
    }
    const double* record(Pair pair) const { return &records_[pair * layout().stride]; }
    // From `source` to `target`, in all layers.
    double edges_between(Group source, Group target) const {
        double edges = 0;
        for (Layer layer = 0; layer < network_->num_layers(); ++layer)
            edges += record(pair(source, code_.make(target, false, layer)))[0];
        return edges;
    }
    size_t num_pairs() const { return ends_.size() - 1 - free_pairs_.size(); }

    // Visits the ends and the record of each occupied pair.
    template <class Visit>
    void for_each_pair(Visit&& visit) const {
        for (Pair pair = 1; pair < ends_.size(); ++pair)
            if (record(pair)[0] > 0) visit(ends_[pair], record(pair));
    }

    // For each channel that pays for its spreads: the number of pairs that have one, then the
    // limbs of their sum.
    const double* spread_totals(Layer layer) const {
        return spread_totals_.data() + layer * spread_width_;
    }
    size_t spread_width() const { return spread_width_; }
    void add_spreads(const double* record, double sign, double* totals) const;

    const Tariff& tariff() const { return tariff_; }
    const TermWeights& weights() const { return tariff_.weights; }
    void set_weights(const TermWeights& weights);
    void set_prices(std::vector<Prices> prices);

    // Leaves out the priors on spreads, which tie the levels together.
    LevelTerms terms() const;
    // The same terms, weighted, from cached costs.
    double cost() const;

    // The terms of one group, apart from its histogram and its degrees by layer; then weighted.
    StructureTerms group_terms(double size, const Degrees& degrees) const;
    double group_cost(double size, const Degrees& degrees) const {
        return group_terms(size, degrees).weighted(weights());
    }
    double census_cost(const Census& census) const {
        return weights().partition * partition_cost(census);
    }
    double internal_edge_cost() const { return weights().edges * edge_term().per_internal_edge; }

  private:
    friend class Hierarchy;
    friend class Mover;

    uint32_t class_of(Group group) const { return network_->class_of(groups_[group].label); }

    void add_member(Group group, Node node, uint32_t label);
    void remove_member(Node node);
    Group add_vacant_group();
    Pair add_pair(const Ends& ends);
    void remove_pair(Pair pair);
    void index_pairs();
    void link(Pair pair, Pair value);
    void refresh(Group group) {
        groups_[group].cost = group_cost(size(group), groups_[group].degrees);
        if (has_layer_degrees()) layer_degrees_[group].refresh(size(group));
    }
    void tally(Group group, Node node, int change);
    double* edit(Pair pair) { return &records_[pair * layout().stride]; }

    void sum_pairs(const Level* below);
    void rescore();
    std::vector<double> all_places() const;
    StructureTerms all_group_terms() const;

    const Network* network_;
    ArcCode code_;
    size_t index_;
    bool closing_;
    Tariff tariff_;

    Partition partition_;
    std::vector<uint32_t> positions_;
    std::vector<GroupState> groups_;
    std::vector<LayerDegrees> layer_degrees_;  // by group, if the level has them
    std::vector<SmallMap> marks_;              // likewise
    double conflict_cost_ = 0;
    IndexSet occupied_, vacant_;
    std::vector<Census> censuses_;

    std::vector<double> records_;
    std::vector<Ends> ends_;
    std::vector<Pair> free_pairs_;
    // With few groups, a dense copy of their tables of pairs, which spares the hashing.
    std::vector<Pair> pair_index_;
    size_t index_width_ = 0;
    size_t spread_width_ = 0;
    std::vector<double> spread_totals_;  // by layer
};

}  // namespace wsbm
