// The terms of a group's degrees, where each layer has degrees of its own.
#pragma once

#include "support/small_map.hh"
#include "terms/degrees.hh"

namespace wsbm {

// What some nodes hold of one degree sequence: the out- or the in-degrees of one layer.
struct SequenceShare {
    uint32_t sequence;
    double ends, nodes;  // `nodes` leaves out those of degree 0
};

// A node without edges in a layer has degree 0 there, so any change of a group's size changes its
// cost in all its layers. That change is cached for one node more and one less, which keeps the
// pricing of a node's move to the layers that it has edges in.
class LayerDegrees {
  public:
    void add(const SequenceShare& share, int sign);
    // Must follow the changes of a move.
    void refresh(double size);

    double ends(uint32_t sequence) const { return ends_.get(sequence); }
    double edge_cost() const;
    // Without the histogram's bins of positive degrees.
    double degree_cost() const { return costs_[1]; }

    struct Change {
        double edges, degrees;
    };
    Change change(const std::vector<SequenceShare>& shares, double nodes, int sign) const;

  private:
    double degree_cost(double size) const;

    SmallMap ends_, nodes_;  // by sequence
    double size_ = 0, costs_[3] = {};
};

}  // namespace wsbm
