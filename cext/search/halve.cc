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

// The cut that pays most at once. If none does, the clearest: the gain may only show once the
// neighbouring groups are cut too.
std::vector<Node> find_cut(const Hierarchy& hierarchy, Group group, Group sibling, Scratch& scratch,
                           Random& random) {
    const std::vector<Node>& nodes = hierarchy[0].members(group);
    if (nodes.size() < 2) return {};
    std::vector<Bisector::Cut> cuts;
    for (int by_layer = 0; by_layer <= (hierarchy.network().num_layers() > 1); ++by_layer)
        for (const auto& cut : scratch.bisector.cut(hierarchy, nodes, by_layer, random))
            cuts.push_back(cut);
    const Bisector::Cut *cheapest = nullptr, *clearest = nullptr;
    double least = INFINITY;
    for (Bisector::Cut& cut : cuts) {
        leave_fixed(hierarchy[0], group, cut.side);
        if (cut.side.empty()) continue;
        if (!clearest || cut.strength > clearest->strength) clearest = &cut;
        scratch.parcel.gather(hierarchy, 0, cut.side.data(), cut.side.size());
        const double change = scratch.mover.plan(hierarchy, scratch.parcel, sibling);
        if (change >= least) continue;
        least = change;
        cheapest = &cut;
    }
    if (least < 0) return cheapest->side;
    // Now and then another, so that repeated attempts differ.
    if (cheapest && random.chance(0.9)) return (random.chance(0.7) ? clearest : cheapest)->side;
    std::vector<Node> half = nodes;
    random.shuffle(half);
    half.resize(nodes.size() / 2);
    leave_fixed(hierarchy[0], group, half);
    return half;
}

}  // namespace

double halve_groups(Context& context, Hierarchy& hierarchy) {
    const Level& level = hierarchy[0];
    const std::vector<Group> groups = level.occupied().items();
    std::vector<Group> siblings = level.vacant().items();
    for (size_t i = 0; i < groups.size(); ++i) {
        if (i == siblings.size()) siblings.push_back(level.capacity());
        hierarchy.place_group(0, siblings[i], hierarchy.parent(0, groups[i]));
    }
    const auto judge = [&](size_t i, Scratch& scratch, Random& random) {
        return find_cut(hierarchy, groups[i], siblings[i], scratch, random);
    };
    double total = 0;
    context.in_blocks(groups.size(), groups.size(), judge, [&](size_t i, const auto& side) {
        if (side.empty()) return;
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
