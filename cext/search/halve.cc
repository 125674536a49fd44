#include "search/steps.hh"

namespace wsbm {
namespace {

// Fixed nodes stay, so the side that leaves is the one with fewer of them.
void leave_fixed(const Level& level, Group group, std::vector<Node>& side) {
    const NodePriors& priors = level.network().priors();
    if (!priors.has_fixed()) return;
    const auto is_fixed = [&](Node node) { return priors.fixed(node) != kNone; };
    if (2 * std::count_if(side.begin(), side.end(), is_fixed) >
        level.marks(group).get(NodePriors::kFixed)) {
        std::vector<Node> other = level.members(group);
        for (const Node node : side) other[level.position(node)] = kNone;
        other.erase(std::remove(other.begin(), other.end(), kNone), other.end());
        side = other;
    }
    side.erase(std::remove_if(side.begin(), side.end(), is_fixed), side.end());
}

// Directions and layers are pooled, or kept apart, or both.
std::vector<Bisector::Cut> propose_cuts(const Context& context, const Hierarchy& hierarchy,
                                        Group group, Scratch& scratch, Random& random) {
    const Network& network = hierarchy.network();
    const bool has_few = hierarchy[0].num_groups() < context.schedule.few_groups;
    const bool tries_both = network.num_layers() > 1 || (network.directed() && has_few);
    const bool apart = network.directed() && random.chance(context.schedule.directions_apart);
    const double steps_per_log =
        has_few ? context.schedule.few_steps_per_log : context.schedule.steps_per_log;
    std::vector<Bisector::Cut> cuts;
    for (int i = 0; i <= tries_both; ++i)
        for (const auto& cut : scratch.bisector.cut(hierarchy, hierarchy[0].members(group),
                                                    apart != i, steps_per_log, random))
            cuts.push_back(cut);
    return cuts;
}

// The cut that pays most at once. If none does, the clearest: the gain may only show once the
// neighbouring groups are cut too.
std::vector<Node> find_cut(const Context& context, const Hierarchy& hierarchy, Group group,
                           Group sibling, Cuts wanted, Scratch& scratch, Random& random) {
    const std::vector<Node>& nodes = hierarchy[0].members(group);
    if (nodes.size() < 2) return {};
    std::vector<Bisector::Cut> cuts = propose_cuts(context, hierarchy, group, scratch, random);
    if (!context.schedule.prices_all_cuts && wanted != Cuts::all) {
        Bisector::Cut cut =
            *std::max_element(cuts.begin(), cuts.end(), [](const auto& a, const auto& b) {
                return std::tie(a.is_clear, a.strength) < std::tie(b.is_clear, b.strength);
            });
        leave_fixed(hierarchy[0], group, cut.side);
        if (cut.is_clear && wanted == Cuts::clear) return cut.side;
        cuts = {cut};
    }
    const bool any_is_clear =
        std::any_of(cuts.begin(), cuts.end(), [](const auto& cut) { return cut.is_clear; });
    const Bisector::Cut *cheapest = nullptr, *clearest = nullptr;
    double least = INFINITY;
    for (Bisector::Cut& cut : cuts) {
        leave_fixed(hierarchy[0], group, cut.side);
        if (cut.side.empty() || (wanted != Cuts::all && any_is_clear && !cut.is_clear)) continue;
        if (!clearest || cut.strength > clearest->strength) clearest = &cut;
        scratch.parcel.gather(hierarchy, 0, cut.side.data(), cut.side.size());
        const double change = scratch.mover.plan(hierarchy, scratch.parcel, sibling);
        if (change >= least) continue;
        least = change;
        cheapest = &cut;
    }
    if (least < 0) return cheapest->side;
    if (wanted != Cuts::all) {
        const bool is_made = wanted == Cuts::clear
                                 ? any_is_clear
                                 : least < context.schedule.promising_cost * nodes.size();
        return cheapest && is_made ? cheapest->side : std::vector<Node>();
    }
    // Now and then another, so that repeated attempts differ.
    if (cheapest && random.chance(0.9)) return (random.chance(0.7) ? clearest : cheapest)->side;
    std::vector<Node> half = nodes;
    random.shuffle(half);
    half.resize(nodes.size() / 2);
    leave_fixed(hierarchy[0], group, half);
    return half;
}

}  // namespace

double halve_groups(Context& context, Hierarchy& hierarchy, Cuts cuts) {
    const Level& level = hierarchy[0];
    const std::vector<Group> groups = level.occupied().items();
    std::vector<Group> siblings = level.vacant().items();
    for (size_t i = 0; i < groups.size(); ++i) {
        if (i == siblings.size()) siblings.push_back(level.capacity());
        hierarchy.place_group(0, siblings[i], hierarchy.parent(0, groups[i]));
    }
    const auto judge = [&](size_t i, Scratch& scratch, Random& random) {
        return find_cut(context, hierarchy, groups[i], siblings[i], cuts, scratch, random);
    };
    double total = 0;
    context.in_blocks(groups.size(), groups.size(), judge, [&](size_t i, const auto& side) {
        if (side.empty()) return;
        for (const Node node : level.members(groups[i])) context.rest(node, 0);
        Scratch& scratch = context.scratch();
        scratch.parcel.gather(hierarchy, 0, side.data(), side.size());
        total += scratch.mover.move(hierarchy, scratch.parcel, siblings[i]);
        for (const Node node : side) context.remember(hierarchy, node, groups[i]);
        for (const Node node : level.members(groups[i]))
            context.remember(hierarchy, node, siblings[i]);
    });
    return total;
}

}  // namespace wsbm
