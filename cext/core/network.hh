// The graph as the core reads it. Immutable, so any number of hierarchies and threads share one.
#pragma once

#include <map>

#include "core/layout.hh"
#include "terms/edges.hh"
#include "terms/layers.hh"
#include "terms/node_priors.hh"

namespace wsbm {

class Network {
  public:
    Network(const NetworkInput& input, Precision precision);

    const Layouts& layouts() const { return layouts_; }
    size_t num_nodes() const { return degrees_.size(); }
    size_t num_arcs() const { return arcs_.size(); }
    bool directed() const { return directed_; }
    size_t num_layers() const { return num_layers_; }
    ArcCode code() const { return code_; }
    const EdgeTerm& edge_term(size_t level) const { return *edge_terms_[level > 0]; }

    // Parallel edges of one layer are summed into one arc.
    size_t num_arcs(Node node) const { return offsets_[node + 1] - offsets_[node]; }
    const Arc* arcs(Node node) const { return arcs_.data() + offsets_[node]; }
    Node neighbour(Node node, size_t i) const { return code_.end(arcs(node)[i]); }
    const double* rows(Node node) const { return rows_.data() + offsets_[node] * width_; }
    // Starts loading a node's first arcs into the cache.
    void prefetch(Node node) const {
        for (size_t line = 0; line < 2; ++line) __builtin_prefetch(arcs(node) + 16 * line);
        for (size_t line = 0; line < 6; ++line) __builtin_prefetch(rows(node) + 8 * line);
        __builtin_prefetch(&degrees_[node]);
        __builtin_prefetch(degree_bins(node).first);
    }

    // For a loop that is at nodes[at], and reads the groups of each node's neighbours.
    void prefetch(const std::vector<Node>& nodes, size_t at, const Group* groups) const {
        if (at + 12 >= nodes.size() || num_arcs() < 1 << 18) return;
        __builtin_prefetch(&offsets_[nodes[at + 12]]);
        prefetch(nodes[at + 6]);
        for (size_t i = 0; i < std::min<size_t>(num_arcs(nodes[at + 2]), 32); ++i)
            __builtin_prefetch(groups + neighbour(nodes[at + 2], i));
    }

    const Degrees& degrees(Node node) const { return degrees_[node]; }
    // The node's bins in a group's histogram: one for each of its degrees that level 0 pays for.
    // Degrees by layer have none for 0.
    Span<uint32_t> degree_bins(Node node) const {
        const uint32_t* all = bins_.data();
        if (bin_offsets_.empty()) return {all + node * bins_each_, all + (node + 1) * bins_each_};
        return {all + bin_offsets_[node], all + bin_offsets_[node + 1]};
    }
    size_t num_bins() const { return bin_shares_.size(); }
    // What one node in that bin adds to its degree sequence.
    const SequenceShare& bin(uint32_t bin) const { return bin_shares_[bin]; }
    // kNone if no node has that degree.
    uint32_t bin_of(uint32_t sequence, double degree) const {
        const auto found = bin_numbers_.find({sequence, degree});
        return found == bin_numbers_.end() ? kNone : found->second;
    }
    // The degree sequence that an edge's end counts in, and a node's degree there.
    uint32_t sequence(bool incoming, Layer layer) const {
        return code_.make(0, incoming, edge_term(0).degrees == EdgeTerm::layer_degrees ? layer : 0);
    }
    double degree(Node node, uint32_t sequence) const;

    const NodePriors& priors() const { return priors_; }
    uint32_t label(Node node) const { return labels_[node]; }
    uint32_t class_of(uint32_t label) const { return class_of_label_[label]; }
    size_t num_labels() const { return class_of_label_.size(); }

    // The part of a level's edge term that no partition changes.
    double constant(size_t level) const { return level == 0 ? constant_ : 0; }

  private:
    void read_edges(const NetworkInput& input);
    void count_degrees();
    void sum_constant();
    void read_constraints(const NetworkInput& input);

    Layouts layouts_;
    size_t width_;
    bool directed_;
    size_t num_layers_;
    ArcCode code_;
    std::unique_ptr<const EdgeTerm> edge_terms_[2];  // of level 0, and of the levels above
    NodePriors priors_;
    std::vector<size_t> offsets_;
    std::vector<Arc> arcs_;
    std::vector<double> rows_;
    std::vector<Degrees> degrees_;
    size_t bins_each_ = 0;
    std::vector<size_t> bin_offsets_;
    std::vector<SequenceShare> bin_shares_;
    std::map<std::pair<uint32_t, double>, uint32_t> bin_numbers_;  // by sequence and degree
    std::vector<uint32_t> bins_, labels_, class_of_label_;
    double constant_ = 0;
};

}  // namespace wsbm
