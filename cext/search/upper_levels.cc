#include <numeric>

#include "search/steps.hh"

namespace wsbm {
namespace {

// Adds the top level that pays most, if any does, by merging singletons rung by rung.
bool add_level(Context& context, Hierarchy& hierarchy) {
    const size_t index = hierarchy.depth(), nodes = hierarchy[index - 1].num_groups();
    if (nodes <= 2) return false;
    double least = hierarchy.entropy() - kNegligible;
    Partitions best;
    Partition singletons(hierarchy[index - 1].capacity());
    std::iota(singletons.begin(), singletons.end(), 0);
    hierarchy.rebuild(index, {singletons});
    const Level& level = hierarchy[index];
    double entropy = hierarchy.entropy();
    for (int stalls = 0, rises = 0; level.num_groups() > 2 && stalls < 3 && rises < 2;) {
        const size_t before = level.num_groups();
        const double previous = entropy;
        entropy += merge_down_to(context, hierarchy, index, std::max<size_t>(2, before * 2 / 3));
        if (2 * level.num_groups() <= nodes) entropy += sweep_nodes(context, hierarchy, index, 0);
        stalls = level.num_groups() == before ? stalls + 1 : 0;
        rises = entropy > previous && !best.empty() ? rises + 1 : 0;
        if (entropy < least && level.num_groups() > 1 && level.num_groups() < nodes) {
            least = entropy;
            best = {level.partition()};
        }
    }
    hierarchy.rebuild(index, best);
    return !best.empty();
}

// The levels above `index`, with the nodes of that level hanging directly under their parents.
Partitions without_level(const Hierarchy& hierarchy, size_t index) {
    Partitions partitions = hierarchy.partitions(index + 1);
    if (partitions.empty()) return partitions;
    partitions[0] = hierarchy[index].partition();
    for (Group& group : partitions[0]) group = hierarchy.parent(index, group);
    return partitions;
}

void refine_from(Context& context, Hierarchy& hierarchy, size_t first) {
    for (size_t index = first; index < hierarchy.depth(); ++index) {
        split_groups(context, hierarchy, index);
        sweep_nodes(context, hierarchy, index, 0);
        merge_groups(context, hierarchy, index);
    }
    for (size_t index = hierarchy.depth() - 1; index >= first; --index) {
        const double entropy = hierarchy.entropy();
        const Partitions kept = hierarchy.partitions(index);
        const bool is_redundant =
            hierarchy[index].num_groups() == hierarchy[index - 1].num_groups();
        hierarchy.rebuild(index, without_level(hierarchy, index));
        if (!is_redundant && hierarchy.entropy() > entropy + kNegligible)
            hierarchy.rebuild(index, kept);
    }
}

}  // namespace

double refine_upper_levels(Context& context, Hierarchy& hierarchy) {
    const double entropy = hierarchy.entropy();
    refine_from(context, hierarchy, 1);
    return hierarchy.entropy() - entropy;
}

double retry_upper_levels(Context& context, Hierarchy& hierarchy) {
    const size_t affordable = 500 + hierarchy.network().num_arcs() / 16;
    size_t first = 1;
    while (first < hierarchy.depth() && hierarchy[first - 1].num_pairs() > affordable) ++first;
    const double entropy = hierarchy.entropy();
    const Partitions kept = hierarchy.partitions(first);
    hierarchy.rebuild(first, {});
    while (add_level(context, hierarchy)) continue;
    refine_from(context, hierarchy, first);
    const double change = hierarchy.entropy() - entropy;
    if (change > 0) hierarchy.rebuild(first, kept);
    return std::min(change, 0.0);
}

}  // namespace wsbm
