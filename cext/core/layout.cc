#include "core/layout.hh"

#include <stdexcept>

namespace wsbm {

Layouts::Layouts(const NetworkInput& input, Precision precision) {
    for (const Channel& channel : input.channels) {
        const size_t expected = channel.family ? channel.family->num_statistics() : 1;
        if (channel.num_statistics != expected)
            throw std::invalid_argument("a weight family got the wrong number of statistics");
        families_.insert(families_.end(), {channel.family, channel.upper_family});
        grids_.push_back(choose_grids(channel, input.num_edges, precision));
    }
    base_ = arrange(input, false);
    upper_ = arrange(input, true);
    lifts_[0] = plan_lift(base_);
    lifts_[1] = plan_lift(upper_);
}

Layout Layouts::arrange(const NetworkInput& input, bool upper) const {
    Layout layout;
    const auto claim = [&](size_t limbs) { return (layout.width += limbs) - limbs; };
    size_t shared_count = 0;
    for (size_t c = 0; c < grids_.size(); ++c) {
        const Channel& channel = input.channels[c];
        const ChannelGrids& grids = grids_[c];
        if (upper && !channel.upper_family) continue;
        Columns columns;
        columns.channel = c;
        columns.family = (upper ? channel.upper_family : channel.family).get();
        columns.grids = &grids;
        if (upper && !grids.has_missing && !shared_count) shared_count = claim(1);
        columns.count = grids.has_missing ? claim(1) : shared_count;
        for (size_t k = 0; k < (upper ? 1 : channel.num_statistics); ++k)
            columns.sums.push_back(claim(grids.sums[k].limbs()));
        if (columns.family && columns.family->reads_spread()) {
            columns.square_grid = upper ? &grids.upper_squares : &grids.squares;
            columns.squares = claim(columns.square_grid->limbs());
        }
        if (grids.variances.limbs()) columns.variances = claim(grids.variances.limbs());
        layout.channels.push_back(columns);
    }
    layout.stride = layout.priced_cost() + 1;
    for (Columns& columns : layout.channels)
        if (columns.family && columns.family->pays_for_spreads()) columns.spread = layout.stride++;
    return layout;
}

Layouts::Lift Layouts::plan_lift(const Layout& lower) const {
    Lift lift;
    lift.copies_.push_back({0, 0});
    for (const Columns& to : upper_.channels) {
        const Columns& from = *std::find_if(lower.channels.begin(), lower.channels.end(),
                                            [&](auto& c) { return c.channel == to.channel; });
        for (size_t i = 0; i < to.grids->sums[0].limbs(); ++i)
            lift.copies_.push_back({from.sums[0] + i, to.sums[0] + i});
        for (size_t i = 0; i < to.grids->variances.limbs(); ++i)
            lift.copies_.push_back({from.variances + i, to.variances + i});
        if (std::none_of(lift.counts_.begin(), lift.counts_.end(),
                         [&](const Lift::Copy& count) { return count.to == to.count; }))
            lift.counts_.push_back({from.count, to.count});
        if (to.squares) lift.squares_.push_back({from.sums[0], &to});
    }
    return lift;
}

void Layouts::add_edge(const NetworkInput& input, size_t edge, double* row) const {
    row[0] += input.multiplicities ? input.multiplicities[edge] : 1;
    for (const Columns& columns : base_.channels) {
        const Channel& channel = input.channels[columns.channel];
        if (!channel.has_value(edge)) continue;
        if (columns.count) row[columns.count] += 1;
        for (size_t k = 0; k < columns.sums.size(); ++k)
            columns.grids->sums[k].add(channel.row(edge)[k], row + columns.sums[k]);
        if (columns.variances)
            columns.grids->variances.add(channel.variances[edge], row + columns.variances);
        if (columns.squares) {
            // Square the value as the grid rounded it, or a spread could come out negative.
            double value[Grid::kMostLimbs];
            std::fill_n(value, columns.grids->sums[0].limbs(), 0.0);
            columns.grids->sums[0].add(*channel.row(edge), value);
            add_square(columns, value, 1, row);
        }
    }
}

}  // namespace wsbm
