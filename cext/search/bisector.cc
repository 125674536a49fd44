#include "search/bisector.hh"

#include "support/heartbeat.hh"
#include "support/large_arrays.hh"

namespace wsbm {
namespace {

// How many entries ahead a column's echo is fetched.
constexpr size_t kAhead = 24;
// Fields are scaled to this size, at which only the larger ones saturate.
constexpr float kTypicalField = 0.5f;
// Noise has a strength of 1, and turns by a right angle at each step.
constexpr float kClearStrength = 1.25f, kClearCosine = 0.85f;
// A large group stops once its clearest view has settled. A small one can afford to wait for all.
constexpr float kSettledCosine = 0.98f;
constexpr size_t kLeastHurriedNodes = 300;

// Saturating spreads the contrast over many nodes, instead of a few extreme ones.
template <class Views>
Views saturate(Views field) {
    return field / ((field < 0 ? -field : field) + 1);
}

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

void Bisector::read_edges(const Hierarchy& hierarchy, const std::vector<Node>& nodes, bool apart,
                          Random& random) {
    const Network& network = hierarchy.network();
    const Level& level = hierarchy[0];
    const size_t width = level.layout().width;
    const Feature first(network, nodes, random), second(network, nodes, random);
    size_t size = 0;
    row_ends_.clear();
    for (const Node node : nodes) row_ends_.push_back(size += network.num_arcs(node));
    reset_large(columns_, size + kAhead);
    reset_large(values_, size);
    const ArcCode code = network.code();
    // What is usual toward a whole group is known already, so only departures from it count.
    using Totals = double __attribute__((vector_size(8 * kViews)));
    std::vector<Totals> totals;
    far_groups_.clear();
    for (size_t k = 0, at = 0; k < nodes.size(); ++k) {
        const Node node = nodes[k];
        network.prefetch(nodes, k, level.partition().data());
        Heartbeat::work(network.num_arcs(node) + 1);
        const double* row = network.rows(node);
        for (size_t i = 0; i < network.num_arcs(node); ++i, ++at, row += width) {
            const float value = first(row);
            columns_[at] = network.arcs(node)[i];
            values_[at] = Views{std::sqrt(float(row[0])), value, std::abs(value), second(row)};
        }
    }
    const auto far_group = [&](size_t i) {
        __builtin_prefetch(&level.partition()[code.end(columns_[i + kAhead])]);
        return far_groups_.insert(code.toward(level.group_of(code.end(columns_[i])), columns_[i]));
    };
    for (size_t i = 0; i < size; ++i) {
        const size_t at = far_group(i);
        if (at == totals.size()) totals.push_back(Totals{});
        Totals counted = __builtin_convertvector(values_[i].get(), Totals);
        counted[0] = 1;
        totals[at] += counted;
    }
    Heartbeat::work(size);
    std::vector<Views> usual;
    for (const Totals& total : totals)
        usual.push_back(
            __builtin_convertvector(Totals{0, total[1], total[2], total[3]} / total[0], Views));

    far_ends_.clear();
    SmallMap known;  // with layers, a set of all arcs would be too large
    const auto column_for = [&](Arc arc) -> uint32_t {
        if (!apart) return far_ends_.insert(code.end(arc));
        if (network.num_layers() == 1) return far_ends_.insert(arc);
        if (!known.get(arc)) known.set(arc, known.size() + 1);
        return known.get(arc) - 1;
    };
    for (size_t i = 0; i < size; ++i) {
        values_[i] = values_[i].get() - usual[far_group(i)];
        columns_[i] = column_for(columns_[i]);
    }
    column_sizes_.assign(far_ends_.size() + known.size(), 0);
    for (size_t i = 0; i < size; ++i) ++column_sizes_[columns_[i]];
    drop_lone_entries();
}

// The only entry of a column hears nothing but its own echo.
void Bisector::drop_lone_entries() {
    row_weights_.clear();
    size_t kept = 0, at = 0;
    for (size_t& end : row_ends_) {
        Heartbeat::work((end - at) / 8 + 1);
        row_weights_.push_back(1 / std::sqrt(end - at + 1.f));
        for (; at < end; ++at) {
            const uint32_t size = column_sizes_[columns_[kept] = columns_[at]];
            // Scaling each column keeps hubs from drowning the others.
            values_[kept] = values_[at].get() / std::sqrt(size + 1.f);
            kept += size > 1;
        }
        end = kept;
    }
    reset_large(messages_, kept);
}

// Each node tells each of its columns how it leans, apart from what it heard there: that would only
// come back to confirm itself.
void Bisector::speak() {
    reset_large(echoes_, column_sizes_.size() + 1);
    for (size_t row = 0, at = 0; row < fields_.size(); ++row) {
        const Views field = fields_[row], unit = unit_ * row_weights_[row];
        const size_t end = row_ends_[row];
        Heartbeat::work((end - at) / 8 + 1);
        for (; at < end; ++at) {
            __builtin_prefetch(&echoes_[columns_[at + kAhead]]);
            messages_[at] =
                values_[at].get() * saturate(field - unit * (messages_[at].get() - mean_));
            echoes_[columns_[at]] += messages_[at].get();
        }
    }
}

Bisector::Views Bisector::listen(Views& cosine) {
    Views total{}, squares{}, before{}, after{}, alike{};
    for (size_t row = 0, at = 0; row < fields_.size(); ++row) {
        Views sum{};
        for (const size_t end = row_ends_[row]; at < end; ++at) {
            __builtin_prefetch(&echoes_[columns_[at + kAhead]]);
            const Views heard = values_[at].get() * (echoes_[columns_[at]] - messages_[at].get());
            messages_[at] = heard;
            sum += heard;
        }
        total += fields_[row] = sum;
    }
    mean_ = total / float(messages_.size() + 1);
    for (size_t row = 0; row < fields_.size(); ++row) {
        const float entries = row_ends_[row] - (row ? row_ends_[row - 1] : 0);
        fields_[row] = (fields_[row] - mean_ * entries) * row_weights_[row];
        squares += fields_[row] * fields_[row];
    }
    for (size_t view = 0; view < kViews; ++view)
        unit_[view] = kTypicalField / (std::sqrt(squares[view] / fields_.size()) + 1e-20f);
    for (size_t row = 0; row < fields_.size(); ++row) {
        const Views earlier = leanings_[row],
                    leaning = leanings_[row] = saturate(fields_[row] *= unit_);
        before += earlier * earlier;
        after += leaning * leaning;
        alike += leaning * earlier;
    }
    for (size_t view = 0; view < kViews; ++view)
        cosine[view] = alike[view] / std::sqrt(after[view] * before[view] + 1e-20f);
    return squares / (before + 1e-20f);
}

const std::array<Bisector::Cut, Bisector::kViews>& Bisector::cut(const Hierarchy& hierarchy,
                                                                 const std::vector<Node>& nodes,
                                                                 bool apart, double steps_per_log,
                                                                 Random& random) {
    read_edges(hierarchy, nodes, apart, random);
    leanings_.resize(nodes.size());
    fields_.resize(nodes.size());
    for (size_t row = 0; row < nodes.size(); ++row) {
        for (size_t view = 0; view < kViews; ++view) fields_[row][view] = random.uniform() - 0.5;
        leanings_[row] = saturate(fields_[row]);
    }
    unit_ = mean_ = Views{};
    // A random start overlaps the contrast by 1 / √n.
    Views cosine;
    speak();
    const Views noise = listen(cosine) + 1e-20f;
    Views strength{};
    for (int steps = 1 + steps_per_log * std::log(nodes.size()); steps > 0; --steps) {
        speak();
        strength = listen(cosine) / noise;
        size_t clearest = 0;
        for (size_t view = 1; view < kViews; ++view)
            if (strength[view] > strength[clearest]) clearest = view;
        if (cosine[clearest] > kSettledCosine && nodes.size() > kLeastHurriedNodes) break;
    }
    for (size_t view = 0; view < kViews; ++view) {
        size_t positive = 0;
        for (const Views& leaning : leanings_) positive += leaning[view] > 0;
        const bool takes_positive = 2 * positive <= nodes.size();
        cuts_[view].strength = strength[view];
        cuts_[view].is_clear = strength[view] > kClearStrength && cosine[view] > kClearCosine;
        cuts_[view].side.clear();
        for (size_t i = 0; i < nodes.size(); ++i)
            if ((leanings_[i][view] > 0) == takes_positive) cuts_[view].side.push_back(nodes[i]);
    }
    return cuts_;
}

}  // namespace wsbm
