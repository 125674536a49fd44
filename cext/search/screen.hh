// A quick ranking of destinations at level 0.
#pragma once

#include <vector>

#include "core/parcel.hh"

namespace wsbm {

// Linearises the levels above level 0, as if they were only the closing level.
std::vector<Prices> estimate_prices(const Hierarchy& hierarchy);

// Scores all destinations in one batch, by level 0's own terms and its prices, and scores the
// departure only once. Scratch space: one per thread.
class Screen {
  public:
    // Estimates the change of the description length for each target, an occupied group. What the
    // move saves by emptying its group is left out.
    std::vector<double>& scores(const Level& level, const Parcel& parcel,
                                const std::vector<Group>& targets);

  private:
    template <class Width>
    void fill(const Level& level, const Parcel& parcel, const std::vector<Group>& targets,
              Width width);

    Whereabouts locate(const Level& level, const Parcel& parcel, const std::vector<Group>& targets);

    double resize(const Level& level, const Parcel& parcel, size_t block, Group group);
    double resize_between(const Level& level, const Parcel& parcel, Group target) const;

    // Block 0 of the rows is the departure, block 1 + i the arrival at target i.
    std::vector<double> rows_, before_, after_, places_, scores_;
    std::vector<Arc> arcs_;  // of each row, from its block's group
    std::vector<Layer> layers_;
    std::vector<size_t> block_ends_;
    Scorer scorer_;
};

}  // namespace wsbm
