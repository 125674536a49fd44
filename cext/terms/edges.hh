// What a level pays for placing its edges, given how many each pair of groups has.
#pragma once

#include <memory>

#include "core/arcs.hh"
#include "support/rows.hh"
#include "terms/degrees.hh"

namespace wsbm {

class Network;
struct NetworkInput;

struct EdgeTerm {
    virtual ~EdgeTerm() = default;

    // Writes `weight` times the cost of up to kBatch pairs, whose edges are in column 0.
    virtual void pair_costs(const Rows& pairs, const double* places, double weight,
                            double* cost) const = 0;
    virtual double group_cost(double /*size*/, const Degrees&) const { return 0; }
    // What no partition changes.
    virtual double constant(const Network&) const { return 0; }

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
    double per_internal_edge = 0;

  protected:
    explicit EdgeTerm(bool directed) : orders(directed ? 1 : 0.5) {}

    double orders;  // the places of two nodes in one group, halved
    bool has_loops = true;
    std::vector<double> slots;  // by layer
};

std::unique_ptr<const EdgeTerm> make_base_edge_term(const NetworkInput& input);
std::unique_ptr<const EdgeTerm> make_upper_edge_term(bool directed);

}  // namespace wsbm
