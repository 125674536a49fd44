// A ranking of all the groups of a level as destinations, rougher and far cheaper than the screen.
#pragma once

#include "core/parcel.hh"

namespace wsbm {

// With each pair's parameters held at their estimates, the cost of a parcel in a group is linear in
// the parcel's sums. A dense table of the coefficients scores eight groups per instruction. It goes
// stale as nodes move, which only makes its advice worse.
class Shortlist {
  public:
    // Scratch space: one per thread.
    struct Scores {
        std::vector<const float*> planes;
        std::vector<float> weights, totals;
    };

    // Leaves it empty if the table would have more than `most_cells` cells.
    void refresh(const Hierarchy& hierarchy, size_t level, size_t most_cells);
    bool empty() const { return groups_.empty(); }
    // Whether it sees all channels; a user's family has no law that it knows.
    bool sees_all() const { return sees_all_; }

    void score(const Parcel& parcel, Scores& scores) const;
    // Removes and returns the best group that is left, or kNone.
    Group take_best(Scores& scores) const;
    // What the levels above would charge for the parcel's edges in a group, up to a constant.
    double upper_cost(const Parcel& parcel, Group group) const;

  private:
    // A channel's planes: its exposure, then its sums, then its squares if it has any.
    struct Planes {
        const Columns* columns;
        Law law;
        size_t exposure, first, count;
        double centre, scale;
    };

    void plan_planes(const Level& level);
    void read(const double* row, float* planes, size_t stride) const;
    size_t cell_row(Arc arc) const;
    void fill_groups(const Level& level);
    void fill_slopes(const Hierarchy& hierarchy, size_t level);
    size_t slope_row(Arc arc) const {
        return (parent_of_[groups_.position(code_.end(arc))] * layers_ + code_.layer(arc)) *
                   directions_ +
               is_incoming(arc);
    }
    void fill_edges(const Level& level, Group far, Arc arc, const float* edges, float* out);
    void fill_channel(const Planes& planes, float weight, const float* sums, float* out) const;

    IndexSet groups_;
    ArcCode code_{1};
    size_t width_ = 0, num_planes_ = 0, layers_ = 0, directions_ = 0;
    bool sees_all_ = true;
    std::vector<Planes> channels_;
    // By arc, then plane, then target.
    std::vector<float> table_;
    // By target: the cost of a node apart from its edges, the group's size, and by degree sequence
    // the cost of an edge's end.
    std::vector<float> per_node_, sizes_, per_end_;
    std::vector<float> per_bin_;  // by degree bin, then target
    // What one more edge costs on the levels above: by arc to a parent, then the target's parent.
    std::vector<float> slopes_;
    IndexSet parents_;
    std::vector<uint32_t> parent_of_;  // a position among the parents, by target
};

}  // namespace wsbm
