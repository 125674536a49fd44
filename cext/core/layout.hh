// Where each statistic sits in the row of an edge or of a pair of groups.
#pragma once

#include <vector>

#include "core/precision.hh"

namespace wsbm {

// Column 0 of every row counts edges, so 0 also marks a column that a channel lacks.
struct Columns {
    size_t channel = 0;
    const Family* family = nullptr;
    const ChannelGrids* grids = nullptr;
    size_t count = 0;  // the number of values; at level 0, the edges' own column if none is missing
    std::vector<size_t> sums;
    size_t squares = 0, variances = 0;
    const Grid* square_grid = nullptr;
    size_t spread = 0;  // in a record, if the family pays for its spreads
};

// A row holds sums, and adds to other rows exactly. A record is a row followed by what is cached
// about it.
struct Layout {
    std::vector<Columns> channels;
    size_t width = 1, stride = 0;

    size_t cost() const { return width; }
    size_t priced_cost() const { return width + 1; }
};

// The layouts of level 0 and of the levels above it, and the way from one level to the next.
class Layouts {
  public:
    Layouts(const NetworkInput& input, Precision precision);
    Layouts(const Layouts&) = delete;

    const Layout& of_level(size_t level) const { return level == 0 ? base_ : upper_; }
    size_t num_channels() const { return grids_.size(); }

    void add_edge(const NetworkInput& input, size_t edge, double* row) const;

    // Adds `sign` times what a pair of `level` contributes to the pair above it. The linear part is
    // the sums; the rest counts the pair as one value and squares its sum.
    void lift_linear(size_t level, const double* row, double sign, double* upper) const {
        for (const Copy& copy : lifts_[level > 0].copies) upper[copy.to] += sign * row[copy.from];
    }
    void lift_rest(size_t level, const double* row, double sign, double* upper) const {
        const Lift& lift = lifts_[level > 0];
        for (const Copy& count : lift.counts) upper[count.to] += sign * (row[count.from] > 0);
        for (const Square& square : lift.squares)
            add_square(*square.columns, row + square.from, sign, upper);
    }
    void lift(size_t level, const double* row, double* upper) const {
        lift_linear(level, row, 1, upper);
        lift_rest(level, row, 1, upper);
    }
    // Whether lift_rest may differ between two rows.
    bool rest_differs(size_t level, const double* before, const double* after) const {
        const Lift& lift = lifts_[level > 0];
        bool differs = !lift.squares.empty();
        for (const Copy& count : lift.counts)
            differs |= (before[count.from] > 0) != (after[count.from] > 0);
        return differs;
    }

  private:
    struct Copy {
        size_t from, to;
    };
    struct Square {
        size_t from;
        const Columns* columns;
    };
    struct Lift {
        std::vector<Copy> copies, counts;
        std::vector<Square> squares;
    };

    static void add_square(const Columns& columns, const double* sum, double sign, double* row) {
        const DoubleDouble squared = square(columns.grids->sums[0].read_precisely(sum));
        columns.square_grid->add(sign * squared.high, row + columns.squares);
        columns.square_grid->add(sign * squared.low, row + columns.squares);
    }

    Layout arrange(const NetworkInput& input, bool upper) const;
    Lift plan_lift(const Layout& lower) const;

    std::vector<std::shared_ptr<const Family>> families_;
    std::vector<ChannelGrids> grids_;
    Layout base_, upper_;
    Lift lifts_[2];
};

}  // namespace wsbm
