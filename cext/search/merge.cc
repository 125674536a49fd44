#include "search/steps.hh"

namespace wsbm {
namespace {

struct Merge {
    Group group;
    Node partner;  // a node of the target, which stays valid if the target is merged in turn
    double score;
};

// Each group's best merge, cheapest first.
std::vector<Merge> rank_merges(Context& context, const Hierarchy& hierarchy, size_t index) {
    const Level& level = hierarchy[index];
    const std::vector<Group>& groups = level.occupied().items();
    std::vector<Merge> merges;
    Breadth breadth = index ? context.schedule.of_upper_merges : context.schedule.of_merges;
    // At level 0, as many candidates as cost about one sweep of the nodes.
    const size_t affordable = 2 * hierarchy.network().num_arcs() / (level.num_pairs() + 1);
    if (index == 0) breadth.drawn = std::clamp<size_t>(affordable, 8, 256);
    context.refresh_shortlist(hierarchy, index);
    const auto judge = [&](size_t i, Scratch& scratch, Random& random) {
        scratch.parcel.gather_group(hierarchy, index, groups[i]);
        return context.choose(hierarchy, scratch, breadth, random);
    };
    context.in_blocks(groups.size(), 1024, judge, [&](size_t i, const Choice& choice) {
        if (choice.target == kNone) return;
        merges.push_back({groups[i], level.members(choice.target)[0], choice.score});
        if (index == 0)
            context.remember(hierarchy, context.random.pick(level.members(groups[i])),
                             choice.target);
    });
    std::sort(merges.begin(), merges.end(), [](const Merge& a, const Merge& b) {
        return std::tie(a.score, a.group) < std::tie(b.score, b.group);
    });
    return merges;
}

// Makes all of `merges`, then undoes those that came after the lowest point.
double merge_tentatively(Context& context, Hierarchy& hierarchy, const std::vector<Merge>& merges) {
    const Level& level = hierarchy[0];
    Scratch& scratch = context.scratch();
    IndexSet used;
    std::vector<std::pair<Group, std::vector<Node>>> doubtful;
    double total = 0, least = 0;
    for (const Merge& merge : merges) {
        const Group target = level.group_of(merge.partner);
        if (!context.may_empty_group(level)) break;
        if (used.contains(merge.group) || used.contains(target)) continue;
        used.insert(merge.group);
        used.insert(target);
        doubtful.emplace_back(target, level.members(merge.group));
        scratch.parcel.gather_group(hierarchy, 0, merge.group);
        total += scratch.mover.move(hierarchy, scratch.parcel, target);
        if (total >= least - kNegligible) continue;
        least = total;
        doubtful.clear();
    }
    for (const auto& [target, nodes] : doubtful) {
        const Group sibling = hierarchy.open_sibling(0, target);
        scratch.parcel.gather(hierarchy, 0, nodes.data(), nodes.size());
        total += scratch.mover.move(hierarchy, scratch.parcel, sibling);
    }
    return total;
}

}  // namespace

double merge_siblings(Context& context, Hierarchy& hierarchy) {
    std::vector<std::vector<Merge>> by_parent(hierarchy[1].capacity());
    for (const Merge& merge : rank_merges(context, hierarchy, 0)) {
        const Group parent = hierarchy.parent(0, merge.group);
        if (parent == hierarchy.parent(0, hierarchy[0].group_of(merge.partner)))
            by_parent[parent].push_back(merge);
    }
    double total = 0;
    for (const std::vector<Merge>& merges : by_parent)
        if (merges.size() > 2) total += merge_tentatively(context, hierarchy, merges);
    return total;
}

double merge_down_to(Context& context, Hierarchy& hierarchy, size_t index, size_t count) {
    const Level& level = hierarchy[index];
    if (level.num_groups() <= count) return 0;
    const std::vector<Merge> merges = rank_merges(context, hierarchy, index);
    const size_t wanted = level.num_groups() - count;
    if (merges.empty()) return 0;
    // A merge into a group that has grown since it was ranked must still score this well.
    const double bar = merges[std::min(wanted * 3 / 2, merges.size() - 1)].score;
    Scratch& scratch = context.scratch();
    IndexSet grown;
    double total = 0;
    for (const Merge& merge : merges) {
        if (level.num_groups() <= count) break;
        const Group target = level.group_of(merge.partner);
        if (grown.contains(merge.group) || target == merge.group) continue;
        scratch.parcel.gather_group(hierarchy, index, merge.group);
        if (!scratch.parcel.keeps_fixed(level, target)) continue;
        if (grown.contains(target)) {
            const double score = index ? scratch.mover.plan(hierarchy, scratch.parcel, target)
                                       : scratch.screen.scores(level, scratch.parcel, {target})[0];
            if (score > bar + kNegligible) continue;
        }
        total += scratch.mover.move(hierarchy, scratch.parcel, target);
        grown.insert(target);
    }
    return total;
}

double merge_groups(Context& context, Hierarchy& hierarchy, size_t index) {
    const Level& level = hierarchy[index];
    Scratch& scratch = context.scratch();
    double total = 0;
    const Schedule& s = context.schedule;
    size_t failures = 0;
    for (const Merge& merge : rank_merges(context, hierarchy, index)) {
        if (failures > s.merge_failures + level.num_groups() / s.groups_per_failure &&
            merge.score > 0)
            break;
        const Group target = level.group_of(merge.partner);
        if (!context.may_empty_group(level) || (index > 0 && merge.score >= 0)) break;
        if (target == merge.group) continue;
        scratch.parcel.gather_group(hierarchy, index, merge.group);
        const double change = scratch.mover.plan(hierarchy, scratch.parcel, target);
        failures = change >= -kNegligible ? failures + 1 : 0;
        if (failures) continue;
        scratch.mover.commit(hierarchy, scratch.parcel);
        if (index == 0)
            for (const Node node : level.members(target)) context.rest(node, 0);
        total += change;
    }
    return total;
}

}  // namespace wsbm
