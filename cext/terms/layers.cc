#include "terms/layers.hh"

namespace wsbm {
namespace {

// Finite also for sizes that are too small, whose costs cancel in LayerDegrees::change.
double sequence_cost(double size, double ends, double nodes) {
    if (size <= 0 || ends == 0) return 0;
    return degree_cost_of_group(size, {ends, 0}, false) +
           degree_cost_of_bin(std::max(size - nodes, 0.0));
}

}  // namespace

void LayerDegrees::add(const SequenceShare& share, int sign) {
    ends_.set(share.sequence, ends_.get(share.sequence) + sign * share.ends);
    nodes_.set(share.sequence, nodes_.get(share.sequence) + sign * share.nodes);
}

double LayerDegrees::degree_cost(double size) const {
    double cost = 0;
    ends_.for_each([&](uint32_t sequence, uint32_t ends) {
        cost += sequence_cost(size, ends, nodes_.get(sequence));
    });
    return cost;
}

void LayerDegrees::refresh(double size) {
    size_ = size;
    for (int i = 0; i < 3; ++i) costs_[i] = degree_cost(size + i - 1);
}

double LayerDegrees::edge_cost() const {
    double cost = 0;
    ends_.for_each([&](uint32_t, uint32_t ends) { cost += log_factorial(ends); });
    return cost;
}

LayerDegrees::Change LayerDegrees::change(const std::vector<SequenceShare>& shares, double nodes,
                                          int sign) const {
    const double size = size_ + sign * nodes;
    Change change{0,
                  (nodes <= 1 ? costs_[1 + sign * int(nodes)] : degree_cost(size)) - degree_cost()};
    for (const SequenceShare& share : shares) {
        const double ends = ends_.get(share.sequence), present = nodes_.get(share.sequence);
        const double ends_after = ends + sign * share.ends;
        change.edges += log_factorial(ends_after) - log_factorial(ends);
        change.degrees += sequence_cost(size, ends_after, present + sign * share.nodes) -
                          sequence_cost(size, ends, present);
    }
    return change;
}

}  // namespace wsbm
