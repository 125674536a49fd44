#include "core/precision.hh"

#include <algorithm>
#include <cstring>
#include <limits>

namespace wsbm {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The largest power of two that divides x.
double lowest_bit(double x) {
    uint64_t bits;
    std::memcpy(&bits, &x, sizeof bits);
    if (bits << 12 == 0) return std::abs(x);
    bits &= bits - 1;
    double cleared;
    std::memcpy(&cleared, &bits, sizeof bits);
    return std::abs(x - cleared);
}

struct Range {
    double total = 0, squares = 0, smallest = kInfinity, lowest = kInfinity;
    bool is_signed = false;

    Range(const Channel& channel, size_t num_edges, const double* values, size_t stride) {
        for (size_t edge = 0; edge < num_edges; ++edge) {
            const double x = values[edge * stride];
            if (x == 0 || !channel.has_value(edge)) continue;
            total += std::abs(x);
            squares += x * x;
            smallest = std::min(smallest, std::abs(x));
            lowest = std::min(lowest, lowest_bit(x));
            is_signed |= x < 0;
        }
    }

    double finest(Precision precision, size_t num_edges) const {
        if (precision == Precision::exact || lowest >= 1) return std::min(lowest, 1.0);
        return std::max(lowest, is_signed ? 1e-8 * total / num_edges : smallest / 16);
    }
};

// The narrowest interval that holds `span` + 1 of the sorted values; `with_ties` admits width 0.
double narrowest(const std::vector<double>& sorted, size_t span, bool with_ties) {
    double width = kInfinity;
    for (size_t i = span; i < sorted.size(); ++i)
        if (with_ties || sorted[i] > sorted[i - span])
            width = std::min(width, sorted[i] - sorted[i - span]);
    return width;
}

}  // namespace

ChannelGrids choose_grids(const Channel& channel, size_t num_edges, Precision precision) {
    ChannelGrids grids;
    for (size_t edge = 0; edge < num_edges; ++edge) grids.has_missing |= !channel.has_value(edge);
    for (size_t k = 0; k < channel.num_statistics; ++k) {
        const Range range(channel, num_edges, channel.statistics + k, channel.num_statistics);
        grids.sums.emplace_back(range.total, num_edges, range.finest(precision, num_edges));
    }
    const auto reads_spread = [](const auto& family) { return family && family->reads_spread(); };
    if (!reads_spread(channel.family) && !reads_spread(channel.upper_family)) return grids;

    double least_variance = 0, total_variance = 0;
    if (channel.variances) {
        const Range range(channel, num_edges, channel.variances, 1);
        grids.variances = Grid(range.total, num_edges, range.finest(precision, num_edges));
        total_variance = range.total;
        if (range.total > 0) least_variance = range.smallest;
    }
    std::vector<double> sorted;
    for (size_t edge = 0; edge < num_edges; ++edge)
        if (channel.has_value(edge)) sorted.push_back(*channel.row(edge));
    std::sort(sorted.begin(), sorted.end());

    // Exact sums resolve the spread of the closest two values, a search that of the closest
    // hundredth of them. Ties without a rounding variance have a spread of exactly 0.
    const bool has_bare_ties = least_variance == 0 && narrowest(sorted, 1, true) == 0;
    grids.resolves_ties = precision == Precision::exact || has_bare_ties;
    const double width = grids.resolves_ties ? narrowest(sorted, 1, false)
                                             : narrowest(sorted, 1 + sorted.size() / 100, true);
    double least_spread = std::max(width * width, least_variance);
    if (grids.resolves_ties && least_variance > 0) least_spread = least_variance;
    const double finest = least_spread * (grids.resolves_ties ? 0x1p-42 : 1e-3);

    const Range range(channel, num_edges, channel.statistics, channel.num_statistics);
    grids.sums[0] = Grid(range.total, num_edges,
                         grids.resolves_ties ? range.lowest : 1e-4 * std::sqrt(least_spread));
    grids.squares = Grid(range.squares, num_edges, finest);
    grids.upper_squares = Grid(range.total * range.total + total_variance, num_edges, finest);
    return grids;
}

}  // namespace wsbm
