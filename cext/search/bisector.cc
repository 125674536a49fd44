#include "search/bisector.hh"

#include "support/heartbeat.hh"
#include "support/large_arrays.hh"

namespace wsbm {
namespace {

// How many entries ahead a column's echo is fetched.
constexpr size_t kAhead = 24;

// The mean of one random statistic on an arc, squashed into (−1, 1) around its median. A count
// with an exposure is set against what that lets one expect instead.
class Feature {
  public:
    Feature(const Network& network, const std::vector<Node>& nodes, Random& random) {
        const Layout& layout = network.layouts().of_level(0);
        if (layout.channels.empty()) return;
        const Columns& columns = random.pick(layout.channels);
        const bool exposed = columns.family && columns.family->has_exposure();
        const size_t statistic = exposed ? 0 : random.below(columns.sums.size());
        grid_ = &columns.grids->sums[statistic];
        sum_ = columns.sums[statistic];
        count_ = columns.count;
        if (exposed) {
            estimate_rate(network, nodes, columns, random);
            return;
        }

        double sample[kSample], deviation = 0;
        size_t size = 0;
        for (size_t i = 0; i < kSample; ++i) {
            const Node node = random.pick(nodes);
            if (network.num_arcs(node) == 0) continue;
            const double* row =
                network.rows(node) + random.below(network.num_arcs(node)) * layout.width;
            if (row[count_] > 0) sample[size++] = mean(row);
        }
        if (size == 0) return;
        std::sort(sample, sample + size);
        median_ = sample[size / 2];
        for (size_t i = 0; i < size; ++i) deviation += std::abs(sample[i] - median_) / size;
        const double quartiles = sample[3 * size / 4] - sample[size / 4];
        scale_ = quartiles > 0 ? quartiles : deviation > 0 ? deviation : 1;
    }

    float operator()(const double* row) const {
        if (!grid_ || row[count_] == 0) return 0;
        if (exposure_grid_) {
            const double seen = grid_->read(row + sum_);
            const double expected = rate_ * exposure_grid_->read(row + exposure_);
            return (seen - expected) / (seen + expected + 1);
        }
        const double offset = mean(row) - median_;
        return offset / (std::abs(offset) + scale_);
    }

  private:
    static constexpr size_t kSample = 32;

    double mean(const double* row) const { return grid_->read(row + sum_) / row[count_]; }

    void estimate_rate(const Network& network, const std::vector<Node>& nodes,
                       const Columns& columns, Random& random) {
        exposure_grid_ = &columns.grids->sums[1];
        exposure_ = columns.sums[1];
        const size_t width = network.layouts().of_level(0).width;
        double seen = 0, exposure = 0;
        for (size_t i = 0; i < kSample; ++i) {
            const Node node = random.pick(nodes);
            for (size_t arc = 0; arc < network.num_arcs(node); ++arc) {
                seen += grid_->read(network.rows(node) + arc * width + sum_);
                exposure += exposure_grid_->read(network.rows(node) + arc * width + exposure_);
            }
        }
        rate_ = exposure > 0 ? seen / exposure : 0;
    }

    const Grid *grid_ = nullptr, *exposure_grid_ = nullptr;
    size_t sum_ = 0, count_ = 0, exposure_ = 0;
    double median_ = 0, scale_ = 1, rate_ = 0;
};

}  // namespace

void Bisector::read_edges(const Hierarchy& hierarchy, const std::vector<Node>& nodes, bool by_layer,
                          Random& random) {
    const Network& network = hierarchy.network();
    const size_t width = hierarchy[0].layout().width;
    const Feature first(network, nodes, random), second(network, nodes, random);
    size_t size = 0;
    row_ends_.clear();
    for (const Node node : nodes) row_ends_.push_back(size += network.num_arcs(node));
    reset_large(columns_, size + kAhead);
    reset_large(values_, size);
    far_ends_.clear();
    const ArcCode code = network.code();
    const bool is_layered = network.num_layers() > 1;
    SmallMap known;  // with layers, a set of all arcs would be too large
    std::vector<Arc> layered_arcs;
    const auto column_for = [&](Arc arc) -> uint32_t {
        if (!is_layered) return far_ends_.insert(arc);
        if (const uint32_t column = known.get(arc)) return column - 1;
        layered_arcs.push_back(arc);
        known.set(arc, layered_arcs.size());
        return layered_arcs.size() - 1;
    };
    size_t at = 0;
    for (size_t k = 0; k < nodes.size(); ++k) {
        const Node node = nodes[k];
        network.prefetch(nodes[std::min(k + 2, nodes.size() - 1)]);
        Heartbeat::work(network.num_arcs(node) + 1);
        for (size_t i = 0; i < network.num_arcs(node); ++i, ++at) {
            const double* row = network.rows(node) + i * width;
            const float value = first(row);
            columns_[at] = column_for(network.arcs(node)[i]);
            values_[at] = Views{std::sqrt(float(row[0])), value, std::abs(value), second(row)};
        }
    }

    // What is usual toward a whole group is known already, so only departures from it count.
    far_groups_.clear();
    std::vector<uint32_t> group_of_column;
    for (const Arc arc : is_layered ? layered_arcs : far_ends_.items())
        group_of_column.push_back(
            far_groups_.insert(code.toward(hierarchy[0].group_of(code.end(arc)), arc)));
    using Totals = double __attribute__((vector_size(8 * kViews)));
    std::vector<Totals> totals(far_groups_.size(), Totals{});
    std::vector<uint32_t> joint_column;
    if (is_layered && !by_layer)
        for (const Arc arc : layered_arcs)
            joint_column.push_back(far_ends_.insert(2 * code.end(arc) + is_incoming(arc)));
    const auto final_column = [&](size_t i) {
        return joint_column.empty() ? columns_[i] : joint_column[columns_[i]];
    };
    column_weights_.assign(std::max(far_ends_.size(), by_layer * layered_arcs.size()), 1);
    for (size_t i = 0; i < size; ++i) {
        Totals counted = __builtin_convertvector(values_[i], Totals);
        counted[0] = 1;
        totals[group_of_column[columns_[i]]] += counted;
        column_weights_[final_column(i)] += 1;
    }
    for (Totals& total : totals) total = Totals{0, total[1], total[2], total[3]} / total[0];
    // Scaling each column keeps hubs from drowning the others.
    for (float& weight : column_weights_) weight = 1 / std::sqrt(weight);
    for (size_t i = 0; i < size; ++i) {
        const Views usual = __builtin_convertvector(totals[group_of_column[columns_[i]]], Views);
        columns_[i] = final_column(i);
        values_[i] = (values_[i] - usual) * column_weights_[columns_[i]];
    }
}

Bisector::Views Bisector::step() {
    reset_large(echoes_, column_weights_.size() + 1);
    for (size_t row = 0, at = 0; row < leanings_.size(); ++row) {
        const Views leaning = leanings_[row];
        Heartbeat::work((row_ends_[row] - at) / 8 + 1);
        for (; at < row_ends_[row]; ++at) {
            __builtin_prefetch(&echoes_[columns_[at + kAhead]]);
            echoes_[columns_[at]] += values_[at] * leaning;
        }
    }
    Views mean{}, squares{}, before{};
    for (size_t row = 0, at = 0; row < leanings_.size(); ++row) {
        const Views own = leanings_[row];
        const float arcs = row_ends_[row] - at;
        Views sum{};
        // A node does not listen to its own echo, which would only confirm the start.
        for (; at < row_ends_[row]; ++at) {
            __builtin_prefetch(&echoes_[columns_[at + kAhead]]);
            sum += values_[at] * (echoes_[columns_[at]] - values_[at] * own);
        }
        leanings_[row] = sum / (arcs + 1);
        mean += leanings_[row] * arcs;
        before += own * own;
    }
    mean /= float(values_.size() + 1);
    for (const Views& leaning : leanings_) squares += (leaning - mean) * (leaning - mean);
    Views scale;
    for (size_t view = 0; view < kViews; ++view)
        scale[view] = std::sqrt(squares[view] / leanings_.size()) + 1e-20f;
    // Saturating spreads the contrast over many nodes, instead of a few extreme ones.
    for (Views& leaning : leanings_) {
        const Views offset = leaning - mean;
        leaning = offset / ((offset < 0 ? -offset : offset) + scale);
    }
    return squares / (before + 1e-20f);
}

const std::array<Bisector::Cut, Bisector::kViews>& Bisector::cut(const Hierarchy& hierarchy,
                                                                 const std::vector<Node>& nodes,
                                                                 bool by_layer, Random& random) {
    read_edges(hierarchy, nodes, by_layer, random);
    leanings_.resize(nodes.size());
    for (Views& leaning : leanings_)
        for (size_t view = 0; view < kViews; ++view) leaning[view] = random.uniform() - 0.5;
    // A random start overlaps the contrast by 1 / √n.
    const Views noise = step();
    Views gain = noise;
    for (int steps = 1 + 1.2 * std::log(nodes.size()); steps > 0; --steps) gain = step();
    for (size_t view = 0; view < kViews; ++view) {
        size_t positive = 0;
        for (const Views& leaning : leanings_) positive += leaning[view] > 0;
        const bool takes_positive = 2 * positive <= nodes.size();
        cuts_[view].strength = gain[view] / (noise[view] + 1e-20f);
        cuts_[view].side.clear();
        for (size_t i = 0; i < nodes.size(); ++i)
            if ((leanings_[i][view] > 0) == takes_positive) cuts_[view].side.push_back(nodes[i]);
    }
    return cuts_;
}

}  // namespace wsbm
