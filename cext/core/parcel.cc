#include "core/parcel.hh"

#include "support/heartbeat.hh"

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

double* Parcel::row_for(Arc arc) {
    if (!slots_[arc]) {
        arcs_[num_arcs_] = arc;
        slots_[arc] = ++num_arcs_;
    }
    return &rows_[slots_[arc] * width_];
}

// The hottest loop of all. It does what row_for does, but without the unpredictable branch, and
// with everything in locals that no store can alias.
template <class Width, class IsInside>
void Parcel::add_edges(const Level& level, Node node, Width width, IsInside is_inside) {
    const Network& network = level.network();
    const Arc *arc = network.arcs(node), *const last = arc + network.num_arcs(node);
    const Group* const group_of = level.partition().data();
    uint32_t *const slots = slots_.data(), *const arcs = arcs_.data(), count = num_arcs_;
    double* const rows = rows_.data();
    for (const double* row = network.rows(node); arc != last; ++arc, row += width) {
        const Node end = end_of(*arc);
        if (is_inside(end)) {
            // An internal edge is seen from both of its ends.
            if (end >= node) add_row(rows, row, width);
            continue;
        }
        const Arc to_group = make_arc(group_of[end], is_incoming(*arc));
        const uint32_t known = slots[to_group];
        arcs[count] = to_group;
        count += known == 0;
        const uint32_t slot = known | (count & -uint32_t{known == 0});
        slots[to_group] = slot;
        add_row(rows + slot * width, row, width);
    }
    num_arcs_ = count;
    degrees_.add(network.degrees(node), 1);
    for (int incoming = 0; level.has_histograms() && incoming <= network.directed(); ++incoming)
        count_bin(network.degree_bin(node, incoming), 1);
}

void Parcel::add_pairs(const Level& level, const Level& below, Node node) {
    degrees_.add(below.group(node).degrees, 1);
    below.group(node).pairs.for_each([&](Arc arc, Pair pair) {
        const Node end = end_of(arc);
        const bool is_inside = end == node || inside_.contains(end);
        if (is_inside && end < node) return;
        double* row =
            is_inside ? rows_.data() : row_for(make_arc(level.group_of(end), is_incoming(arc)));
        level.network().layouts().lift(below.index(), below.record(pair), row);
    });
}

void Parcel::gather(const Hierarchy& hierarchy, size_t index, const Node* nodes, size_t count) {
    const Level& level = hierarchy[index];
    const Level* below = index ? &hierarchy[index - 1] : nullptr;
    size_t most_arcs = 0;
    for (size_t i = 0; i < count; ++i)
        most_arcs +=
            below ? below->group(nodes[i]).pairs.size() : level.network().num_arcs(nodes[i]);
    reset(level, level.group_of(nodes[0]), most_arcs);
    nodes_.assign(nodes, nodes + count);
    inside_.clear();
    if (count > 1)
        for (const Node node : nodes_) inside_.insert(node);
    for (const Node node : nodes_) {
        if (below) {
            add_pairs(level, *below, node);
            continue;
        }
        with_width(width_, [&](auto width) {
            if (count == 1)
                return add_edges(level, node, width, [=](Node end) { return end == node; });
            add_edges(level, node, width, [&](Node end) { return inside_.contains(end); });
        });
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
            double* row = end_of(arc) == origin ? rows_.data() : row_for(arc);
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
        histogram +=
            degree_cost_of_bin(before + sign * double(bin_counts_[i])) - degree_cost_of_bin(before);
    }
    return level.group_cost(size + sign * double(nodes_.size()), after) -
           level.group_cost(size, group.degrees) + level.weights().degrees * histogram;
}

}  // namespace wsbm
