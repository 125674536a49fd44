// What a level pays for placing its edges, given how many each pair of groups has.
#pragma once

#include "support/rows.hh"
#include "terms/degrees.hh"

namespace wsbm {

class Network;

struct EdgeTerm {
    virtual ~EdgeTerm() = default;

    // Writes `weight` times the cost of up to kBatch pairs, whose edges are in column 0.
    virtual void pair_costs(const Rows& pairs, const double* places, double weight,
                            double* cost) const = 0;
    virtual double group_cost(double /*size*/, const Degrees&) const { return 0; }
    // What no partition changes.
    virtual double constant(const Network&) const { return 0; }

    // Whether pair_costs needs each pair's number of places for an edge; if not, `places` is null.
    bool reads_places = false;
    // Whether the nodes' degrees are parameters, which the level must pay for.
    bool pays_for_degrees = false;
    double per_internal_edge = 0;
};

// Level 0: the ends of a group's edges fall on its nodes at random, or as their degrees dictate.
struct RandomEnds : EdgeTerm {
    RandomEnds(bool directed, bool degree_corrected) {
        pays_for_degrees = degree_corrected;
        per_internal_edge = directed ? 0 : -kLog2;
    }
    void pair_costs(const Rows&, const double*, double, double*) const override;
    double group_cost(double size, const Degrees& degrees) const override;
    double constant(const Network& network) const override;
};

// The levels above: all multigraphs are equally likely.
struct UniformMultigraph : EdgeTerm {
    UniformMultigraph() { reads_places = true; }
    void pair_costs(const Rows&, const double*, double, double*) const override;
};

}  // namespace wsbm
