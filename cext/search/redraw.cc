#include "search/steps.hh"
#include "support/heartbeat.hh"

namespace wsbm {
namespace {

void assign_groups(Context& context, Hierarchy& hierarchy, Partition groups) {
    const Level& level = hierarchy[0];
    std::vector<Node> moved;
    for (Node node = 0; node < groups.size(); ++node)
        if (groups[node] != level.group_of(node)) moved.push_back(node);
    if (moved.size() > context.schedule.most_moved_singly * groups.size()) {
        Partitions partitions = hierarchy.partitions();
        partitions[0] = std::move(groups);
        return hierarchy.rebuild(0, partitions);
    }
    Scratch& scratch = context.scratch();
    for (size_t i = 0; i < moved.size(); ++i) {
        hierarchy.network().prefetch(moved, i, level.partition().data());
        scratch.parcel.gather(hierarchy, 0, moved[i]);
        scratch.mover.move(hierarchy, scratch.parcel, groups[moved[i]]);
    }
}

}  // namespace

double redraw_nodes(Context& context, Hierarchy& hierarchy, double temperature) {
    const Network& network = hierarchy.network();
    const Shortlist& shortlist = context.shortlist();
    Partition groups = hierarchy[0].partition();
    // Two bytes a node keep the groups of a million in the cache.
    std::vector<uint16_t> places(groups.size());
    for (Node node = 0; node < groups.size(); ++node)
        places[node] = shortlist.groups().position(groups[node]);
    const auto judge = [&](size_t node, Scratch& scratch, Random& random) {
        Heartbeat::work(network.num_arcs(node) + 1);
        shortlist.score(network, node, places.data(), scratch.scores);
        return shortlist.draw(scratch.scores, temperature, random);
    };
    const Schedule& schedule = context.schedule;
    const size_t block = schedule.judges_in_blocks ? groups.size() / schedule.blocks + 1 : 1;
    context.in_blocks(groups.size(), block, judge, [&](size_t node, uint32_t place) {
        if (place == kNone || place == places[node] ||
            !hierarchy.allows(0, groups[node], shortlist.groups()[place]))
            return;
        groups[node] = shortlist.groups()[places[node] = place];
    });
    const double entropy = hierarchy.entropy();
    assign_groups(context, hierarchy, std::move(groups));
    context.wake_all();
    return hierarchy.entropy() - entropy;
}

}  // namespace wsbm
