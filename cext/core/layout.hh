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

    // What a pair contributes to the pair above it: its sums; and the rest, which counts the pair
    // as one value and squares its sum.
    class Lift {
      public:
        void add(const double* row, double* upper) const {
            for (const Copy& copy : copies_) upper[copy.to] += row[copy.from];
            for (const Copy& count : counts_) upper[count.to] += row[count.from] > 0;
            for (const Square& square : squares_)
                add_square(*square.columns, row + square.from, 1, upper);
        }
        void change_sums(const double* before, const double* after, double* upper) const {
            for (const auto [from, to] : copies_) upper[to] += after[from] - before[from];
        }
        void change_rest(const double* before, const double* after, double* upper) const {
            for (const auto [from, to] : counts_)
                upper[to] += int{after[from] > 0} - int{before[from] > 0};
            for (const auto [from, columns] : squares_) {
                add_square(*columns, before + from, -1, upper);
                add_square(*columns, after + from, 1, upper);
            }
        }
        bool rest_differs(const double* before, const double* after) const {
            bool differs = !squares_.empty();
            for (const Copy& count : counts_)
                differs |= (before[count.from] > 0) != (after[count.from] > 0);
            return differs;
        }

      private:
        friend class Layouts;
        struct Copy {
            size_t from, to;
        };
        struct Square {
            size_t from;
            const Columns* columns;
        };
        std::vector<Copy> copies_, counts_;
        std::vector<Square> squares_;
    };

    const Lift& lift_from(size_t level) const { return lifts_[level > 0]; }

  private:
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
