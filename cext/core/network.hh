// The graph as the core reads it. Immutable, so any number of hierarchies and threads share one.
#pragma once

#include "core/layout.hh"
#include "terms/edges.hh"

namespace wsbm {

using Node = uint32_t;
using Group = uint32_t;
constexpr uint32_t kNone = ~uint32_t{0};

// The far end of an edge or pair and its direction, in one word. Undirected edges and self-loops
// count as outgoing.
using Arc = uint32_t;
inline Arc make_arc(uint32_t end, bool incoming) { return 2 * end + incoming; }
inline uint32_t end_of(Arc arc) { return arc >> 1; }
inline bool is_incoming(Arc arc) { return arc & 1; }

class Network {
  public:
    Network(const NetworkInput& input, Precision precision);

    const Layouts& layouts() const { return layouts_; }
    size_t num_nodes() const { return degrees_.size(); }
    size_t num_arcs() const { return arcs_.size(); }
    bool directed() const { return directed_; }
    const EdgeTerm& edge_term(size_t level) const { return *edge_terms_[level > 0]; }

    // Parallel edges are summed into one arc.
    size_t num_arcs(Node node) const { return offsets_[node + 1] - offsets_[node]; }
    const Arc* arcs(Node node) const { return arcs_.data() + offsets_[node]; }
    const double* rows(Node node) const { return rows_.data() + offsets_[node] * width_; }
    // Starts loading a node's first arcs into the cache.
    void prefetch(Node node) const {
        for (size_t line = 0; line < 2; ++line) __builtin_prefetch(arcs(node) + 16 * line);
        for (size_t line = 0; line < 6; ++line) __builtin_prefetch(rows(node) + 8 * line);
        __builtin_prefetch(&degrees_[node]);
        __builtin_prefetch(&bins_[2 * node]);
    }

    const Degrees& degrees(Node node) const { return degrees_[node]; }
    // The node's bin in a group's histogram of out- or in-degrees.
    uint32_t degree_bin(Node node, bool incoming) const { return bins_[make_arc(node, incoming)]; }

    uint32_t label(Node node) const { return labels_[node]; }
    uint32_t class_of(uint32_t label) const { return class_of_label_[label]; }
    size_t num_labels() const { return class_of_label_.size(); }

    // The part of a level's edge term that no partition changes.
    double constant(size_t level) const { return constants_[level > 0]; }

  private:
    void read_edges(const NetworkInput& input);
    void count_degrees();
    void read_constraints(const NetworkInput& input);

    Layouts layouts_;
    size_t width_;
    bool directed_;
    std::unique_ptr<const EdgeTerm> edge_terms_[2];  // of level 0, and of the levels above
    std::vector<size_t> offsets_;
    std::vector<Arc> arcs_;
    std::vector<double> rows_;
    std::vector<Degrees> degrees_;
    std::vector<uint32_t> bins_, labels_, class_of_label_;
    double constants_[2];
};

}  // namespace wsbm
