#include "search/steps.hh"

namespace wsbm {
namespace {

// A group is split for the other partition's sake only if it is this much larger than their common
// part.
constexpr double kLeastExcess = 1.2;

// The nodes that share a group in both partitions.
struct Block {
    Group origin;
    std::vector<Node> nodes;
};

// The largest first.
std::vector<Block> blocks_of(const Level& level, const std::vector<Node>& nodes,
                             IndexSet& origins) {
    std::vector<Block> blocks;
    origins.clear();
    for (const Node node : nodes) {
        const size_t at = origins.insert(level.group_of(node));
        if (at == blocks.size()) blocks.push_back({level.group_of(node), {}});
        blocks[at].nodes.push_back(node);
    }
    std::stable_sort(blocks.begin(), blocks.end(), [](const Block& a, const Block& b) {
        return a.nodes.size() > b.nodes.size();
    });
    return blocks;
}

// Moves the blocks from `first` on to the target, then takes back those after the lowest point.
double unite(Context& context, Hierarchy& hierarchy, const std::vector<Block>& blocks, size_t first,
             Group target) {
    Scratch& scratch = context.scratch();
    const Level& level = hierarchy[0];
    std::vector<const Block*> doubtful;
    double total = 0, least = 0;
    for (size_t i = first; i < blocks.size(); ++i) {
        const std::vector<Node>& nodes = blocks[i].nodes;
        if (nodes.size() == level.size(blocks[i].origin) && !context.may_empty_group(level))
            continue;
        scratch.parcel.gather(hierarchy, 0, nodes.data(), nodes.size());
        if (!scratch.parcel.keeps_fixed(level, target)) continue;
        const double change = scratch.mover.plan(hierarchy, scratch.parcel, target);
        if (i + 1 == blocks.size() && total + change >= least - kNegligible) break;
        scratch.mover.commit(hierarchy, scratch.parcel);
        doubtful.push_back(&blocks[i]);
        if ((total += change) >= least - kNegligible) continue;
        least = total;
        doubtful.clear();
    }
    // An emptied group keeps its branch, so this restores the levels above as well.
    for (auto block = doubtful.rbegin(); block != doubtful.rend(); ++block) {
        scratch.parcel.gather(hierarchy, 0, (*block)->nodes.data(), (*block)->nodes.size());
        total += scratch.mover.move(hierarchy, scratch.parcel, (*block)->origin);
    }
    return total;
}

}  // namespace

double adopt_groups(Context& context, Hierarchy& hierarchy, const Partition& other) {
    const Level& level = hierarchy[0];
    std::vector<std::vector<Node>> groups(*std::max_element(other.begin(), other.end()) + 1);
    for (Node node = 0; node < other.size(); ++node) groups[other[node]].push_back(node);
    context.random.shuffle(groups);
    IndexSet origins;
    double total = 0;
    for (const std::vector<Node>& nodes : groups) {
        if (nodes.empty()) continue;
        const std::vector<Block> blocks = blocks_of(level, nodes, origins);
        const Group home = blocks[0].origin;
        double change = 0;
        if (level.size(home) > kLeastExcess * blocks[0].nodes.size() &&
            level.num_groups() < context.limits.most)
            change = unite(context, hierarchy, blocks, 0, hierarchy.open_sibling(0, home));
        total += change;
        if (change > -kNegligible) total += unite(context, hierarchy, blocks, 1, home);
    }
    return total;
}

}  // namespace wsbm
