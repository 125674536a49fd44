#include "core/parcel.hh"

#include "support/heartbeat.hh"
#include "support/rows.hh"

namespace wsbm {

void Parcel::reset(const Level& level, Group origin, size_t most_arcs) {
    Heartbeat::work(most_arcs + 8);
    for (size_t i = 0; i < num_arcs_; ++i) slots_[arcs_[i]] = 0;
    std::fill_n(rows_.begin(), (num_arcs_ + 1) * width_, 0.0);
    num_arcs_ = 0;
    level_ = level.index();
    width_ = level.layout().width;
    origin_ = origin;
    degrees_ = {};
    bins_.clear();
    most_arcs = std::min(most_arcs, 2 * level.num_groups());
    at_least(slots_, 2 * level.capacity());
    at_least(arcs_, most_arcs + 1);
    at_least(rows_, (most_arcs + 1) * width_);
}

// Free of branches: whether an arc is new is unpredictable.
template <class Width>
inline double* Parcel::row_for(Arc arc, Width width) {
    const bool is_new = slots_[arc] == 0;
    arcs_[num_arcs_] = arc;
    num_arcs_ += is_new;
    slots_[arc] += is_new * num_arcs_;
    return &rows_[slots_[arc] * width];
}

void Parcel::gather(const Hierarchy& hierarchy, size_t index, const Node* nodes, size_t count) {
    const Network& network = hierarchy.network();
    const Level& level = hierarchy[index];
    const Level* below = index ? &hierarchy[index - 1] : nullptr;
    size_t most_arcs = 0;
    for (size_t i = 0; i < count; ++i)
        most_arcs += below ? below->group(nodes[i]).pairs.size() : network.num_arcs(nodes[i]);
    reset(level, level.group_of(nodes[0]), most_arcs);
    nodes_.assign(nodes, nodes + count);
    inside_.clear();
    if (count > 1)
        for (const Node node : nodes_) inside_.insert(node);

    // Null for the second sight of an internal edge.
    const auto destination = [&](Node node, Arc arc, auto width) -> double* {
        const Node end = end_of(arc);
        if (end != node && (count == 1 || !inside_.contains(end)))
            return row_for(make_arc(level.group_of(end), is_incoming(arc)), width);
        return end >= node ? rows_.data() : nullptr;
    };
    for (const Node node : nodes_) {
        if (below) {
            degrees_.add(below->group(node).degrees, 1);
            below->group(node).pairs.for_each([&](Arc arc, Pair pair) {
                if (double* row = destination(node, arc, width_))
                    network.layouts().lift(index - 1, below->record(pair), row);
            });
            continue;
        }
        degrees_.add(network.degrees(node), 1);
        with_width(width_, [&](auto width) {
            const Arc* arcs = network.arcs(node);
            const double* rows = network.rows(node);
            for (size_t i = 0, size = network.num_arcs(node); i < size; ++i)
                if (double* row = destination(node, arcs[i], width))
                    add_row(row, rows + i * width, width);
        });
        if (!level.has_histograms()) continue;
        for (int incoming = 0; incoming <= network.directed(); ++incoming)
            count_bin(network.degree_bin(node, incoming), 1);
    }
}

void Parcel::gather_group(const Hierarchy& hierarchy, size_t index, Group origin) {
    const Level& level = hierarchy[index];
    const GroupState& group = level.group(origin);
    reset(level, origin, group.pairs.size());
    nodes_ = group.members;
    degrees_ = group.degrees;
    with_width(width_, [&](auto width) {
        group.pairs.for_each([&](Arc arc, Pair pair) {
            double* row = end_of(arc) == origin ? rows_.data() : row_for(arc, width);
            copy_row(row, level.record(pair), width);
        });
    });
    group.histogram.for_each([&](uint32_t bin, uint32_t nodes) { count_bin(bin, nodes); });
}

void Parcel::count_bin(uint32_t bin, uint32_t nodes) {
    const size_t known = bins_.size(), at = bins_.insert(bin);
    at_least(bin_counts_, at + 1);
    bin_counts_[at] = nodes + (at < known ? bin_counts_[at] : 0);
}

double Parcel::group_change(const Level& level, Group r, int sign) const {
    const GroupState& group = level.group(r);
    const double size = group.members.size();
    Degrees after = group.degrees;
    after.add(degrees_, sign);
    double histogram = 0;
    for (size_t i = 0; i < bins_.size(); ++i) {
        const double before = group.histogram.get(bins_[i]);
        histogram += log_factorial(before) - log_factorial(before + sign * double(bin_counts_[i]));
    }
    return level.group_cost(size + sign * double(nodes_.size()), after) -
           level.group_cost(size, group.degrees) + level.weights().degrees * histogram;
}

}  // namespace wsbm
