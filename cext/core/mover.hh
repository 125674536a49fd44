// The exact cost of a move, from its local changes through all levels, and the move itself.
#pragma once

#include "core/parcel.hh"

namespace wsbm {

// A change of the description length below this may be rounding error.
constexpr double kNegligible = 1e-7;

// Scratch space: one per thread.
class Mover {
  public:
    // The change of the description length if the parcel moved to `target`, which may be empty.
    // The caller has checked Hierarchy::allows.
    double plan(const Hierarchy& hierarchy, const Parcel& parcel, Group target);
    // Carries out the last plan.
    void commit(Hierarchy& hierarchy, const Parcel& parcel);

    double move(Hierarchy& hierarchy, const Parcel& parcel, Group target) {
        const double change = plan(hierarchy, parcel, target);
        commit(hierarchy, parcel);
        return change;
    }

  private:
    struct Touched : Ends {
        Pair pair;
        uint32_t slot;
    };

    struct Resized {
        Pair pair;
        Group near;
        Arc arc;
        double change;
    };

    // What the move does to one level: `from` loses nodes and `to` gains some. Above the common
    // ancestor the two are one group.
    struct Step {
        Group from, to;
        double lost, gained;
        std::vector<Touched> touched;
        std::vector<Resized> resized;
        size_t num_touched, num_resized;
        std::vector<double> records;
        std::vector<double> spread_totals;  // by layer; valid for those of the parcel

        double size_after(const Level& level, Group group) const {
            return level.size(group) - (group == from) * lost + (group == to) * gained;
        }
        bool empties(const Level& level) const { return size_after(level, from) == 0; }
        bool creates(const Level& level) const { return level.size(to) == 0; }
    };

    template <class Width>
    class Changes;

    void move_edges(const Level& level, Step& step, const Parcel& parcel);
    void lift_changes(const Level& below, const Step& lower, const Level& level, Step& step);
    void list_resized(const Level& level, Step& step) const;
    double score_resized(const Level& level, Step& step);
    double score_pairs(const Level& level, Step& step, const Parcel& parcel);
    double score_spreads(const Hierarchy& hierarchy, const Parcel& parcel);
    double score_groups(const Level& level, const Step& step, const Parcel& parcel) const;

    std::vector<Step> steps_;
    size_t first_ = 0, end_ = 0;        // the levels that change
    std::vector<double> spread_costs_;  // of the parcel's layers, if they change
    std::vector<uint32_t> slots_;       // a pair's place among the touched, plus 1
    std::vector<double> places_;
    std::vector<Layer> layers_;
    std::vector<const double*> totals_;
    Scorer scorer_;
};

}  // namespace wsbm
