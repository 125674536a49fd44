#include "core/network.hh"

#include <numeric>
#include <stdexcept>
#include <unordered_map>

#include "support/heartbeat.hh"
#include "support/index_set.hh"
#include "support/large_arrays.hh"

namespace wsbm {
namespace {

const NetworkInput& checked(const NetworkInput& input) {
    if (input.num_nodes >= (1u << 28) || input.num_edges >= (1u << 31))
        throw std::invalid_argument("the graph has over 2^28 nodes or 2^31 edges");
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
      edge_terms_{std::make_unique<RandomEnds>(directed_, input.degree_corrected),
                  std::make_unique<UniformMultigraph>()},
      degrees_(input.num_nodes) {
    read_edges(input);
    count_degrees();
    read_constraints(input);
    for (const size_t level : {0, 1}) constants_[level] = edge_term(level).constant(*this);
}

void Network::read_edges(const NetworkInput& input) {
    const auto for_each_arc = [&](auto&& visit) {
        for (size_t edge = 0; edge < input.num_edges; ++edge) {
            Heartbeat::work(1);
            const Node source = input.sources[edge], target = input.targets[edge];
            visit(source, make_arc(target, false), edge);
            if (source != target) visit(target, make_arc(source, directed_), edge);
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
    for (size_t node = 0, at = 0; node < num_nodes(); ++node) {
        Heartbeat::work(ends[node] - at + 1);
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
    std::unordered_map<double, uint32_t> ranks;
    bins_.resize(2 * num_nodes());
    for (Node node = 0; node < num_nodes(); ++node) {
        Degrees& degrees = degrees_[node];
        for (size_t i = 0; i < num_arcs(node); ++i) {
            const Arc arc = arcs(node)[i];
            const double edges = rows(node)[i * width_];
            (is_incoming(arc) ? degrees.in : degrees.out) += edges;
            if (end_of(arc) == node) (directed_ ? degrees.in : degrees.out) += edges;
        }
        for (const bool incoming : {false, true}) {
            const auto rank = ranks.try_emplace(incoming ? degrees.in : degrees.out, ranks.size());
            bins_[make_arc(node, incoming)] = make_arc(rank.first->second, incoming);
        }
    }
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
