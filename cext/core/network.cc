#include "core/network.hh"

#include <numeric>
#include <stdexcept>

#include "support/heartbeat.hh"
#include "support/index_set.hh"
#include "support/large_arrays.hh"

namespace wsbm {
namespace {

const NetworkInput& checked(const NetworkInput& input) {
    if (input.num_nodes >= (1u << 28) || input.num_edges >= (1u << 31))
        throw std::invalid_argument("the graph has over 2^28 nodes or 2^31 edges");
    if (ArcCode(input.num_layers).bound(input.num_nodes) >= 1u << 29)
        throw std::invalid_argument("nodes times layers must stay below 2^28: pool some layers");
    const auto within_nodes = [&](const int64_t* values, size_t size) {
        return !values || std::all_of(values, values + size,
                                      [&](uint64_t value) { return value < input.num_nodes; });
    };
    if (!within_nodes(input.sources, input.num_edges) ||
        !within_nodes(input.targets, input.num_edges) ||
        !within_nodes(input.labels, input.num_nodes) ||
        !within_nodes(input.classes, input.num_nodes))
        throw std::invalid_argument("an edge's end or a node's label is out of range");
    return input;
}

}  // namespace

Network::Network(const NetworkInput& input, Precision precision)
    : layouts_(checked(input), precision),
      width_(layouts_.of_level(0).width),
      directed_(input.directed),
      num_layers_(input.num_layers),
      code_(num_layers_),
      edge_terms_{make_edge_term(input.edge_term, input),
                  make_edge_term("uniform-multigraph", input)},
      priors_(input),
      degrees_(input.num_nodes) {
    read_edges(input);
    count_degrees();
    read_constraints(input);
    sum_constant();
}

void Network::read_edges(const NetworkInput& input) {
    const auto for_each_arc = [&](auto&& visit) {
        for (size_t edge = 0; edge < input.num_edges; ++edge) {
            Heartbeat::work(1);
            const Node source = input.sources[edge], target = input.targets[edge];
            const Layer layer = input.layers ? input.layers[edge] : 0;
            visit(source, code_.make(target, false, layer), edge);
            if (source != target) visit(target, code_.make(source, directed_, layer), edge);
        }
    };
    std::vector<size_t> ends(num_nodes() + 1, 0);
    for_each_arc([&](Node node, Arc, size_t) { ++ends[node + 1]; });
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    std::vector<std::pair<Arc, uint32_t>> incident;
    reset_large(incident, ends.back());
    for_each_arc([&](Node node, Arc arc, size_t edge) { incident[ends[node]++] = {arc, edge}; });

    reserve_large(arcs_, incident.size());
    reset_large(rows_, incident.size() * width_);
    offsets_.assign(1, 0);
    IndexSet distinct;
    for (size_t node = 0, at = 0, fetched = 0; node < num_nodes(); ++node) {
        Heartbeat::work(ends[node] - at + 1);
        // The values of a node's edges lie scattered, so fetch those of the next ones.
        for (; fetched < std::min(ends[node] + 64, incident.size()); ++fetched)
            for (const Channel& channel : input.channels)
                __builtin_prefetch(channel.row(incident[fetched].second));
        // With layers, a set of all arcs would be too large.
        if (num_layers_ > 1) std::sort(incident.begin() + at, incident.begin() + ends[node]);
        for (; num_layers_ > 1 && at < ends[node]; ++at) {
            const auto [arc, edge] = incident[at];
            if (arcs_.size() == offsets_.back() || arcs_.back() != arc) arcs_.push_back(arc);
            layouts_.add_edge(input, edge, &rows_[(arcs_.size() - 1) * width_]);
        }
        for (distinct.clear(); at < ends[node]; ++at) {
            const size_t row = arcs_.size() + distinct.insert(incident[at].first);
            layouts_.add_edge(input, incident[at].second, &rows_[row * width_]);
        }
        arcs_.insert(arcs_.end(), distinct.begin(), distinct.end());
        offsets_.push_back(arcs_.size());
    }
    rows_.resize(arcs_.size() * width_);
}

void Network::count_degrees() {
    const bool by_layer = edge_term(0).degrees == EdgeTerm::layer_degrees;
    if (by_layer) bin_offsets_.assign(1, 0);
    if (edge_term(0).degrees == EdgeTerm::total_degrees) bins_each_ = 1 + directed_;
    IndexSet sequences;
    std::vector<double> ends(2 * num_layers_, 0.0);
    double all_ends = 0;
    for (Node node = 0; node < num_nodes(); ++node) {
        sequences.clear();
        for (uint32_t sequence = 0; sequence < bins_each_; ++sequence) sequences.insert(sequence);
        const auto count = [&](Arc arc, bool incoming, double edges) {
            (incoming ? degrees_[node].in : degrees_[node].out) += edges;
            const uint32_t sequence = this->sequence(incoming, code_.layer(arc));
            if (by_layer && edges > 0) sequences.insert(sequence);
            ends[sequence] += edges;
            all_ends += edges;
        };
        for (size_t i = 0; i < num_arcs(node); ++i) {
            const Arc arc = arcs(node)[i];
            count(arc, is_incoming(arc), rows(node)[i * width_]);
            if (code_.end(arc) == node) count(arc, directed_, rows(node)[i * width_]);
        }
        for (const uint32_t sequence : sequences) {
            const double degree = std::exchange(ends[sequence], 0);
            const auto [found, is_new] = bin_numbers_.try_emplace({sequence, degree}, num_bins());
            if (is_new) bin_shares_.push_back({sequence, degree, 1});
            bins_.push_back(found->second);
        }
        if (by_layer) bin_offsets_.push_back(bins_.size());
    }
    if (by_layer && all_ends >= 0x1p32)
        throw std::invalid_argument("independent layers can hold 2^31 edges at most");
}

double Network::degree(Node node, uint32_t sequence) const {
    for (const uint32_t number : degree_bins(node))
        if (bin(number).sequence == sequence) return bin(number).ends;
    return 0;
}

void Network::sum_constant() {
    const EdgeTerm& term = edge_term(0);
    for (Node node = 0; node < num_nodes(); ++node) {
        for (size_t i = 0; i < num_arcs(node); ++i) {
            const Node far = neighbour(node, i);
            const double edges = rows(node)[i * width_];
            if (far >= node)
                constant_ += term.tie_cost(edges, far == node, code_.layer(arcs(node)[i]));
            if (far == node) constant_ -= edges * term.per_internal_edge;
        }
    }
    if (std::isinf(constant_))
        throw std::invalid_argument("the edge term allows no parallel edges");
    for (Node node = 0; node < num_nodes(); ++node)
        for (const uint32_t number : degree_bins(node))
            constant_ += term.node_cost(bin(number).ends);
}

void Network::read_constraints(const NetworkInput& input) {
    labels_.assign(num_nodes(), 0);
    class_of_label_.assign(1, 0);
    if (!input.labels) return;
    for (Node node = 0; node < num_nodes(); ++node) {
        labels_[node] = input.labels[node];
        if (labels_[node] >= num_labels()) class_of_label_.resize(labels_[node] + 1, 0);
        if (input.classes) class_of_label_[labels_[node]] = input.classes[node];
    }
    if (*std::max_element(class_of_label_.begin(), class_of_label_.end()) >= num_labels())
        throw std::invalid_argument("there are more classes than labels");
}

}  // namespace wsbm
