// What a level pays for placing its edges, given how many each pair of groups has.
#pragma once

#include <memory>

#include "core/arcs.hh"
#include "core/input.hh"
#include "support/rows.hh"
#include "terms/degrees.hh"

namespace wsbm {

struct EdgeTerm {
    virtual ~EdgeTerm() = default;

    // Writes `weight` times the cost of up to kBatch pairs, whose edges are in column 0.
    virtual void pair_costs(const Rows& pairs, const double* places, double weight,
                            double* cost) const = 0;
    virtual double group_cost(double /*size*/, const Degrees&) const { return 0; }
    // No partition changes these two. A *tie* is all edges between two nodes in one layer; its cost
    // is infinite if they are too many. A node pays for each degree that is a parameter.
    virtual double tie_cost(double /*edges*/, bool /*is_loop*/, Layer) const { return 0; }
    virtual double node_cost(double /*degree*/) const { return 0; }

    // The places for an edge between groups of these sizes.
    double places(double source_size, double target_size, bool same_group, Layer layer) const {
        const double pairs = same_group ? source_size * ((source_size - 1) * orders + has_loops)
                                        : source_size * target_size;
        return slots.empty() ? pairs : pairs * slots[layer];
    }

    // Whether pair_costs needs each pair's number of places for an edge; if not, `places` is null.
    bool reads_places = false;
    // Which degrees are parameters, that the level must pay for. With degrees by layer, the groups'
    // costs are those of terms/layers.hh.
    enum { no_degrees, total_degrees, layer_degrees } degrees = no_degrees;
    double per_internal_edge = 0;  // between two different nodes of one group

  protected:
    explicit EdgeTerm(const NetworkInput& input) : orders(input.directed ? 1 : 0.5) {}

    double orders;  // the places of two nodes in one group, halved
    bool has_loops = true;
    std::vector<double> slots;  // by layer
};

// By its name in edge_terms/registry.cc.
std::unique_ptr<const EdgeTerm> make_edge_term(const std::string& name, const NetworkInput& input);

}  // namespace wsbm
