// Building a level and keeping its tables; its terms are in level_terms.cc.
#include "core/level.hh"

#include <stdexcept>

#include "support/heartbeat.hh"

namespace wsbm {

static void check_capacity(ArcCode code, size_t groups) {
    if (code.bound(groups) > 1u << 29) throw std::invalid_argument("a label is out of range");
}

Level::Level(const Network& network, const Level* below, Partition partition, size_t capacity,
             bool closing, const TermWeights& weights)
    : network_(&network),
      code_(network.code()),
      index_(below ? below->index_ + 1 : 0),
      closing_(closing),
      tariff_{&network.layouts().of_level(index_), &network.edge_term(index_), weights, {}},
      partition_(std::move(partition)),
      positions_(partition_.size()),
      groups_(capacity),
      layer_degrees_(has_layer_degrees() ? capacity : 0),
      marks_(below || network.priors().empty() ? 0 : capacity),
      censuses_(network.num_labels()),
      records_(layout().stride, 0.0),
      ends_(1) {
    check_capacity(code_, capacity);
    for (Group group = capacity; group-- > 0;) vacant_.insert(group);
    for (Node node = 0; node < partition_.size(); ++node) {
        if (below && below->size(node) == 0) continue;
        const uint32_t label = below ? below->group(node).label : network.label(node);
        GroupState& group = groups_[partition_[node]];
        if (!closing && !group.members.empty() && group.label != label)
            throw std::invalid_argument("a group holds nodes with different constraint labels");
        add_member(partition_[node], node, label);
        group.degrees.add(below ? below->group(node).degrees : network.degrees(node), 1);
    }
    index_pairs();
    sum_pairs(below);
    rescore();
    if (has_marks()) conflict_cost_ = 1e4 + 2 * std::abs(cost());
}

// Sums one group's outgoing pairs at a time, which keeps the work in cache.
void Level::sum_pairs(const Level* below) {
    const size_t stride = layout().stride;
    const bool directed = network_->directed();
    IndexSet targets;
    std::vector<double> rows;
    std::vector<uint32_t> num_pairs(capacity(), 0);
    for (const Group source : occupied_) {
        targets.clear();
        const auto row_for = [&](Node node, Arc arc) -> double* {
            const Group target = partition_[code_.end(arc)];
            const bool seen_from_far_end =
                directed ? is_incoming(arc)
                         : std::make_pair(target, code_.end(arc)) < std::make_pair(source, node);
            if (seen_from_far_end) return nullptr;
            const size_t known = targets.size(),
                         at = targets.insert(code_.make(target, false, code_.layer(arc)) / 2) *
                              stride;
            if (targets.size() > known) std::fill_n(at_least(rows, at + stride) + at, stride, 0.0);
            return &rows[at];
        };
        const std::vector<Node>& nodes = members(source);
        for (size_t k = 0; k < nodes.size(); ++k) {
            const Node node = nodes[k];
            if (below) {
                below->group(node).pairs.for_each([&](Arc arc, Pair pair) {
                    if (double* row = row_for(node, arc))
                        network_->layouts().lift_from(below->index_).add(below->record(pair), row);
                });
                continue;
            }
            network_->prefetch(nodes, k, partition_.data());
            Heartbeat::work(network_->num_arcs(node) + 1);
            with_width(layout().width, [&](auto width) {
                for (size_t i = 0; i < network_->num_arcs(node); ++i)
                    if (double* row = row_for(node, network_->arcs(node)[i]))
                        add_row(row, network_->rows(node) + i * width, width);
            });
        }
        records_.insert(records_.end(), rows.begin(), rows.begin() + targets.size() * stride);
        for (const uint32_t half_arc : targets) {
            const Group target = code_.end(2 * half_arc);
            ends_.push_back({source, target, code_.layer(2 * half_arc)});
            ++num_pairs[source];
            num_pairs[target] += target != source;
        }
    }
    for (const Group group : occupied_) groups_[group].pairs.reserve(num_pairs[group]);
    for (Pair pair = 1; pair < ends_.size(); ++pair) {
        Heartbeat::work(1);
        link(pair, pair);
    }
}

void Level::index_pairs() {
    constexpr size_t kMostEntries = 1 << 19;  // stays in the cache
    const size_t room = capacity() + capacity() / 2 + 4;
    index_width_ = room * code_.bound(room) <= kMostEntries ? code_.bound(room) : 0;
    pair_index_.assign(room * index_width_, 0);
    for (Group group = 0; index_width_ && group < capacity(); ++group)
        groups_[group].pairs.for_each(
            [&](Arc arc, Pair pair) { pair_index_[group * index_width_ + arc] = pair; });
}

void Level::link(Pair pair, Pair value) {
    const auto set = [&](Group group, Arc arc) {
        groups_[group].pairs.set(arc, value);
        if (index_width_) pair_index_[group * index_width_ + arc] = value;
    };
    const auto [source, target, layer] = ends_[pair];
    set(source, code_.make(target, false, layer));
    if (source != target) set(target, code_.make(source, network_->directed(), layer));
}

Pair Level::add_pair(const Ends& ends) {
    if (free_pairs_.empty()) {
        free_pairs_.push_back(ends_.size());
        ends_.emplace_back();
        records_.resize(records_.size() + layout().stride);
    }
    const Pair pair = free_pairs_.back();
    free_pairs_.pop_back();
    ends_[pair] = ends;
    link(pair, pair);
    return pair;
}

void Level::remove_pair(Pair pair) {
    link(pair, 0);
    free_pairs_.push_back(pair);
}

void Level::tally(Group group, Node node, int change) {
    if (has_marks()) network_->priors().count(node, change, marks_[group]);
    if (edge_term().degrees == EdgeTerm::no_degrees) return;
    SmallMap& histogram = groups_[group].histogram;
    for (const uint32_t bin : network_->degree_bins(node)) {
        histogram.set(bin, histogram.get(bin) + change);
        if (has_layer_degrees()) layer_degrees_[group].add(network_->bin(bin), change);
    }
}

void Level::add_member(Group to, Node node, uint32_t label) {
    GroupState& group = groups_[to];
    if (group.members.empty()) {
        group.label = closing_ ? 0 : label;
        vacant_.erase(to);
        occupied_.insert(to);
        ++censuses_[class_of(to)].groups;
    }
    ++censuses_[class_of(to)].nodes;
    partition_[node] = to;
    positions_[node] = group.members.size();
    group.members.push_back(node);
    tally(to, node, 1);
}

void Level::remove_member(Node node) {
    const Group from = partition_[node];
    GroupState& group = groups_[from];
    const Node last = group.members.back();
    group.members[positions_[node]] = last;
    positions_[last] = positions_[node];
    group.members.pop_back();
    tally(from, node, -1);
    --censuses_[class_of(from)].nodes;
    if (group.members.empty()) {
        occupied_.erase(from);
        vacant_.insert(from);
        --censuses_[class_of(from)].groups;
    }
}

Group Level::add_vacant_group() {
    check_capacity(code_, capacity() + 1);
    groups_.emplace_back();
    if (has_layer_degrees()) layer_degrees_.emplace_back();
    if (has_marks()) marks_.emplace_back();
    if (index_width_ && code_.bound(capacity()) > index_width_) index_pairs();
    vacant_.insert(groups_.size() - 1);
    return groups_.size() - 1;
}

}  // namespace wsbm
