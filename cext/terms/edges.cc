#include "terms/edges.hh"

#include "core/network.hh"

namespace wsbm {

void RandomEnds::pair_costs(const Rows& pairs, const double*, double weight, double* cost) const {
    for (size_t i = 0; i < pairs.size; ++i) cost[i] = -weight * log_factorial(pairs[i][0]);
}

double RandomEnds::group_cost(double size, const Degrees& degrees) const {
    return pays_for_degrees ? log_factorial(degrees.out) + log_factorial(degrees.in)
                            : (degrees.out + degrees.in) * std::log(size);
}

double RandomEnds::constant(const Network& network) const {
    const size_t width = network.layouts().of_level(0).width;
    double total = 0;
    for (Node node = 0; node < network.num_nodes(); ++node) {
        for (size_t i = 0; i < network.num_arcs(node); ++i) {
            const Node end = end_of(network.arcs(node)[i]);
            const double edges = network.rows(node)[i * width];
            if (end == node) total -= edges * per_internal_edge;
            if (end >= node) total += log_factorial(edges);
        }
        if (pays_for_degrees) total -= group_cost(1, network.degrees(node));
    }
    return total;
}

void UniformMultigraph::pair_costs(const Rows& pairs, const double* places, double weight,
                                   double* cost) const {
    double edges[kBatch], bars[kBatch];
    for (size_t i = 0; i < pairs.size; ++i) {
        edges[i] = pairs[i][0];
        bars[i] = std::max(places[i] - 1, 0.0);
    }
    log_interleavings_batch(edges, bars, cost, pairs.size);
    for (size_t i = 0; i < pairs.size; ++i) cost[i] *= weight;
}

}  // namespace wsbm
