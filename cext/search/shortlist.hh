// A ranking of all the groups of a level as destinations, rougher and far cheaper than the screen.
#pragma once

#include "core/parcel.hh"
#include "support/random.hh"

namespace wsbm {

// With each pair's parameters held at their estimates, the cost of a parcel in a group is linear in
// the parcel's sums. A dense table of the coefficients scores eight groups per instruction. It goes
// stale as nodes move, which only makes its advice worse.
class Shortlist {
  public:
    // Scratch space: one per thread.
    struct Scores {
        std::vector<const float*> planes;
        std::vector<float> weights, totals, odds;
    };

    // Leaves it empty if the table would have more than `most_cells` cells.
    void refresh(const Hierarchy& hierarchy, size_t level, size_t most_cells);
    bool empty() const { return groups_.empty(); }
    // Whether it sees all channels; a user's family has no law that it knows.
    bool sees_all() const { return sees_all_ && !empty(); }

    void score(const Parcel& parcel, Scores& scores) const;
    // The same for a node of level 0, given the place of each node's group among groups().
    void score(const Network& network, Node node, const uint16_t* places, Scores& scores) const;
    const IndexSet& groups() const { return groups_; }
    // The place of a group, drawn by its score at that temperature; or kNone.
    uint32_t draw(Scores& scores, double temperature, Random& random) const;
    // Removes and returns the best group that is left, or kNone.
    Group take_best(Scores& scores) const;
    // Adds to each target's score what the levels above would charge more for the parcel's edges.
    void add_upper_costs(const Parcel& parcel, const std::vector<Group>& targets,
                         double* scores) const;

  private:
    // A channel's planes: its exposure, then its sums, then its squares if it has any.
    struct Planes {
        Law law;
        size_t exposure, first, count;
    };
    // A plane is a sum of these.
    struct Summand {
        size_t column;
        double factor;
    };

    template <class Visit>
    void for_each_pair_to(const Level& level, Group far, Visit&& visit) const;
    void locate_parents(const Hierarchy& hierarchy, size_t level);
    void plan_planes(const Level& level);
    void plan_channel(const Level& level, const Columns& columns);
    void read(const Rows& rows, float* planes, size_t stride) const;
    template <class RowOf>
    size_t list_planes(const Rows& rows, RowOf row_of, size_t count, Scores& scores) const;
    void make_room(size_t rows, size_t bins, Scores& scores) const;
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
    std::vector<std::vector<Summand>> summands_;  // by plane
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
