// What moves: a node, some nodes of one group, or a whole group.
#pragma once

#include "core/hierarchy.hh"

namespace wsbm {

// The edges of the nodes, summed once per neighbouring group so that any number of destinations can
// be scored. Scratch space: one per thread, and stale once the hierarchy changes.
class Parcel {
  public:
    void gather(const Hierarchy& hierarchy, size_t level, Node node) {
        gather(hierarchy, level, &node, 1);
    }
    void gather(const Hierarchy& hierarchy, size_t level, const Node* nodes, size_t count);
    void gather_group(const Hierarchy& hierarchy, size_t level, Group group);

    size_t level() const { return level_; }
    Group origin() const { return origin_; }
    const std::vector<Node>& nodes() const { return nodes_; }
    const Degrees& degrees() const { return degrees_; }

    // Their bins in a histogram of degrees, and how many are in the i-th.
    const IndexSet& bins() const { return bins_; }
    uint32_t bin_count(size_t i) const { return bin_counts_[i]; }

    // The edges that leave the parcel, by layer and by the group at their far end.
    size_t num_arcs() const { return num_arcs_; }
    Arc arc(size_t i) const { return arcs_[i]; }
    Group far_group(size_t i) const { return code_.end(arcs_[i]); }
    const double* row(size_t i) const { return rows_.data() + (i + 1) * width_; }
    Rows rows() const { return {row(0), width_, num_arcs_}; }
    // kNone if the parcel has no such edges.
    uint32_t position(Arc arc) const { return slots_[arc] - 1; }
    double edges_along(Arc arc) const { return slots_[arc] ? row(position(arc))[0] : 0; }
    // In either direction and all layers.
    double edges_with(Group group) const;
    // Those in which it has edges; an unlayered network's one layer in any case.
    const IndexSet& layers() const { return layers_; }
    // The edges that stay inside it.
    const double* internal(Layer layer) const { return &internal_[layer * width_]; }
    double internal_edges() const;

    // The weighted change of a group's own terms when the parcel joins (+1) or leaves (−1) it.
    double group_change(const Level& level, Group group, int sign) const;

    // Whether the fixed nodes, if they are as they should be, would stay so.
    bool keeps_fixed(const Level& level, Group target) const {
        const uint32_t fixed = marks_.get(NodePriors::kFixed);
        return fixed == 0 || target == origin_ ||
               (fixed == level.marks(origin_).get(NodePriors::kFixed) &&
                level.marks(target).get(NodePriors::kFixed) == 0);
    }

  private:
    void reset(const Level& level, Group origin, size_t most_arcs);
    void count_bin(uint32_t bin, uint32_t nodes);
    void finish(const Level& level);
    double* row_for(Arc arc);
    double* internal_row(Arc arc) {
        layers_.insert(code_.layer(arc));
        return &internal_[code_.layer(arc) * width_];
    }
    template <class Width, class IsInside>
    void add_edges(const Level& level, Node node, Width width, IsInside is_inside);
    void add_pairs(const Level& level, const Level& below, Node node);

    size_t level_ = 0, width_ = 0, num_arcs_ = 0;
    ArcCode code_{1};
    Group origin_ = 0;
    std::vector<Node> nodes_;
    Degrees degrees_;
    std::vector<Arc> arcs_;
    std::vector<uint32_t> slots_;          // arc -> its row, or 0
    std::vector<double> rows_, internal_;  // all zero beyond those in use
    SmallMap marks_;
    IndexSet inside_, layers_, bins_, sequences_;
    std::vector<uint32_t> bin_counts_;
    std::vector<SequenceShare> shares_;  // by position among the sequences
};

}  // namespace wsbm
