#include "terms/edges.hh"

#include <stdexcept>

#include "core/network.hh"

namespace wsbm {
namespace {

// Visits the arc and the number of edges of each two nodes, in each layer, once.
template <class Visit>
void for_each_tie(const Network& network, Visit&& visit) {
    const size_t width = network.layouts().of_level(0).width;
    for (Node node = 0; node < network.num_nodes(); ++node)
        for (size_t i = 0; i < network.num_arcs(node); ++i)
            if (const Arc arc = network.arcs(node)[i]; network.code().end(arc) >= node)
                visit(node, arc, network.rows(node)[i * width]);
}

// The ends of a group's edges fall on its nodes at random, or as their degrees dictate.
struct RandomEnds : EdgeTerm {
    explicit RandomEnds(const NetworkInput& input) : EdgeTerm(input.directed) {
        if (input.edge_model == EdgeModel::degree_corrected)
            degrees = input.num_layers > 1 && !input.shares_degrees ? layer_degrees : total_degrees;
        per_internal_edge = input.directed ? 0 : -kLog2;
    }

    void pair_costs(const Rows& pairs, const double*, double weight, double* cost) const override {
        for (size_t i = 0; i < pairs.size; ++i) cost[i] = -weight * log_factorial(pairs[i][0]);
    }

    double group_cost(double size, const Degrees& total) const override {
        if (degrees == total_degrees) return log_factorial(total.out) + log_factorial(total.in);
        return degrees == no_degrees ? (total.out + total.in) * std::log(size) : 0;
    }

    double constant(const Network& network) const override {
        double total = 0;
        for_each_tie(network, [&](Node node, Arc arc, double edges) {
            total += log_factorial(edges);
            if (network.code().end(arc) == node) total -= edges * per_internal_edge;
        });
        for (Node node = 0; node < network.num_nodes(); ++node)
            for (const uint32_t bin : network.degree_bins(node))
                total -= log_factorial(network.bin(bin).ends);
        return total;
    }
};

// All graphs without parallel edges are equally likely.
struct UniformSimpleGraph : EdgeTerm {
    explicit UniformSimpleGraph(const NetworkInput& input) : EdgeTerm(input.directed) {
        reads_places = true;
        has_loops = false;
        for (size_t edge = 0; edge < input.num_edges; ++edge)
            has_loops |= input.sources[edge] == input.targets[edge];
        if (input.layer_slots)
            slots.assign(input.layer_slots, input.layer_slots + input.num_layers);
    }

    void pair_costs(const Rows& pairs, const double* places, double weight,
                    double* cost) const override {
        double edges[kBatch], gaps[kBatch];
        for (size_t i = 0; i < pairs.size; ++i) {
            edges[i] = pairs[i][0];
            gaps[i] = std::max(places[i] - edges[i], 0.0);
        }
        log_interleavings_batch(edges, gaps, cost, pairs.size);
        for (size_t i = 0; i < pairs.size; ++i) cost[i] *= weight;
    }

    double constant(const Network& network) const override {
        for_each_tie(network, [&](Node, Arc arc, double edges) {
            if (edges > places(1, 1, false, network.code().layer(arc)))
                throw std::invalid_argument("a simple graph cannot have parallel edges");
        });
        return 0;
    }
};

// The levels above level 0: all multigraphs are equally likely.
struct UniformMultigraph : EdgeTerm {
    explicit UniformMultigraph(bool directed) : EdgeTerm(directed) { reads_places = true; }

    void pair_costs(const Rows& pairs, const double* places, double weight,
                    double* cost) const override {
        double edges[kBatch], bars[kBatch];
        for (size_t i = 0; i < pairs.size; ++i) {
            edges[i] = pairs[i][0];
            bars[i] = std::max(places[i] - 1, 0.0);
        }
        log_interleavings_batch(edges, bars, cost, pairs.size);
        for (size_t i = 0; i < pairs.size; ++i) cost[i] *= weight;
    }
};

}  // namespace

std::unique_ptr<const EdgeTerm> make_base_edge_term(const NetworkInput& input) {
    if (input.edge_model == EdgeModel::simple) return std::make_unique<UniformSimpleGraph>(input);
    return std::make_unique<RandomEnds>(input);
}

std::unique_ptr<const EdgeTerm> make_upper_edge_term(bool directed) {
    return std::make_unique<UniformMultigraph>(directed);
}

}  // namespace wsbm
