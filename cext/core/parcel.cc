#include "core/parcel.hh"

#include "support/heartbeat.hh"

namespace wsbm {

void Parcel::reset(const Level& level, Group origin, size_t most_arcs) {
    Heartbeat::work(most_arcs + 8);
    for (size_t i = 0; i < num_arcs_; ++i) slots_[arcs_[i]] = 0;
    std::fill_n(rows_.begin(), (num_arcs_ + 1) * width_, 0.0);
    for (const Layer layer : layers_) std::fill_n(&internal_[layer * width_], width_, 0.0);
    layers_.clear();
    if (level.network().num_layers() == 1) layers_.insert(0);
    code_ = level.code();
    num_arcs_ = 0;
    level_ = level.index();
    width_ = level.layout().width;
    origin_ = origin;
    degrees_ = {};
    bins_.clear();
    most_arcs = std::min(most_arcs, code_.bound(level.num_groups()));
    at_least(slots_, code_.bound(level.capacity()));
    at_least(internal_, level.network().num_layers() * width_);
    at_least(arcs_, most_arcs + 1);
    at_least(rows_, (most_arcs + 1) * width_);
}

void Parcel::finish(const Level& level) {
    if (marks_.size()) marks_ = {};
    if (level.has_marks())
        for (const Node node : nodes_) level.network().priors().count(node, 1, marks_);
    if (level.network().num_layers() == 1) return;
    for (size_t i = 0; i < num_arcs_; ++i) layers_.insert(code_.layer(arcs_[i]));
    if (!level.has_layer_degrees()) return;
    sequences_.clear();
    shares_.clear();
    for (size_t i = 0; i < bins_.size(); ++i) {
        const SequenceShare& each = level.network().bin(bins_[i]);
        const size_t at = sequences_.insert(each.sequence);
        if (at == shares_.size()) shares_.push_back({each.sequence, 0, 0});
        shares_[at].ends += each.ends * bin_counts_[i];
        shares_[at].nodes += bin_counts_[i];
    }
}

double Parcel::edges_with(Group group) const {
    double edges = 0;
    for (const Layer layer : layers_)
        edges += edges_along(code_.make(group, false, layer)) +
                 edges_along(code_.make(group, true, layer));
    return edges;
}

double Parcel::internal_edges() const {
    double edges = 0;
    for (const Layer layer : layers_) edges += internal(layer)[0];
    return edges;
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
    const ArcCode code = code_;
    for (const double* row = network.rows(node); arc != last; ++arc, row += width) {
        const Node end = code.end(*arc);
        if (is_inside(end)) {
            // An internal edge is seen from both of its ends.
            if (end >= node) add_row(internal_row(*arc), row, width);
            continue;
        }
        const Arc to_group = code.toward(group_of[end], *arc);
        const uint32_t known = slots[to_group];
        arcs[count] = to_group;
        count += known == 0;
        const uint32_t slot = known | (count & -uint32_t{known == 0});
        slots[to_group] = slot;
        add_row(rows + slot * width, row, width);
    }
    num_arcs_ = count;
    degrees_.add(network.degrees(node), 1);
    for (const uint32_t bin : network.degree_bins(node)) count_bin(bin, 1);
}

void Parcel::add_pairs(const Level& level, const Level& below, Node node) {
    degrees_.add(below.group(node).degrees, 1);
    below.group(node).pairs.for_each([&](Arc arc, Pair pair) {
        const Node end = code_.end(arc);
        const bool is_inside = end == node || inside_.contains(end);
        if (is_inside && end < node) return;
        double* row =
            is_inside ? internal_row(arc) : row_for(code_.toward(level.group_of(end), arc));
        level.network().layouts().lift_from(below.index()).add(below.record(pair), row);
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
    for (size_t k = 0; k < count; ++k) {
        const Node node = nodes[k];
        if (below) {
            add_pairs(level, *below, node);
            continue;
        }
        level.network().prefetch(nodes_, k, level.partition().data());
        with_width(width_, [&](auto width) {
            if (count == 1)
                return add_edges(level, node, width, [=](Node end) { return end == node; });
            add_edges(level, node, width, [&](Node end) { return inside_.contains(end); });
        });
    }
    finish(level);
}

void Parcel::gather_group(const Hierarchy& hierarchy, size_t index, Group origin) {
    const Level& level = hierarchy[index];
    const GroupState& group = level.group(origin);
    reset(level, origin, group.pairs.size());
    nodes_ = group.members;
    degrees_ = group.degrees;
    with_width(width_, [&](auto width) {
        group.pairs.for_each([&](Arc arc, Pair pair) {
            double* row = code_.end(arc) == origin ? internal_row(arc) : row_for(arc);
            copy_row(row, level.record(pair), width);
        });
    });
    group.histogram.for_each([&](uint32_t bin, uint32_t nodes) { count_bin(bin, nodes); });
    finish(level);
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
    double change = level.group_cost(size + sign * double(nodes_.size()), after) - group.cost +
                    level.weights().degrees * histogram;
    if (level.has_layer_degrees()) {
        const auto [edges, degrees] = level.layer_degrees(r).change(shares_, nodes_.size(), sign);
        change += level.weights().edges * edges + level.weights().degrees * degrees;
    }
    if (marks_.size() == 0) return change;
    NodePriors::Terms terms;
    marks_.for_each([&](uint32_t mark, double nodes) {
        const double before = level.marks(r).get(mark);
        level.network().priors().add_change(mark, before, before + sign * nodes, terms);
    });
    return change + level.prior_cost(terms);
}

}  // namespace wsbm
