// What adding and removing edges would cost, with all groups as they are.
#pragma once

#include <map>

#include "core/hierarchy.hh"

namespace wsbm {

// The edges between two nodes in one layer go from `before` to `after`.
struct TieChange {
    Node source, target;
    Layer layer;
    double before, after;
    // Added to the sum of one priced channel, if there are any. In the others a new edge has the
    // value 0.
    double amount = 0;
    size_t channel = 0;
};

// Takes time in proportion to the changes and the levels, and leaves the hierarchy as it is.
class EdgePricer {
  public:
    // The changes are between nodes of the level `first`. Only `channels` are priced: they are
    // in order, and hold counts that every edge has and every level models. A change names one by
    // its position among them.
    EdgePricer(const Hierarchy& hierarchy, const Objective& objective, size_t first,
               const std::vector<uint32_t>& channels);

    // Adds to costs[l] how much longer the description of level l gets by all changes together.
    // That is infinite if the edge term allows no such network.
    void price(const std::vector<TieChange>& changes, double* costs);

  private:
    // The pairs of one level that change.
    struct Pairs {
        Layout layout;  // with the priced channels alone
        std::map<std::tuple<Group, Group, Layer>, size_t> positions;
        std::vector<double> rows;  // of each pair, before and then after
    };

    const TermWeights& weights(size_t level) const {
        return objective_.of_level(level, level == hierarchy_.depth());
    }
    double* new_row(size_t level, Node source, Node target, Layer layer);
    double pair_costs(size_t level);
    void lift(size_t level);
    double tie_costs(const std::vector<TieChange>& changes) const;
    StructureTerms group_costs(const std::vector<TieChange>& changes) const;
    StructureTerms degree_costs(const std::vector<TieChange>& changes) const;

    const Hierarchy& hierarchy_;
    const Network& network_;
    Objective objective_;
    size_t first_;
    std::vector<Pairs> pairs_;  // by level
    std::vector<double> places_, costs_;
    Scorer scorer_;
};

}  // namespace wsbm
