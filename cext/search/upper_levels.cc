#include "search/upper_levels.hh"
#include "search/tune.hh"

#include <numeric>

#include "search/steps.hh"

namespace wsbm {
namespace {

// The best partition of the top level's groups under the closing level alone, if any beats none.
Partition find_next_level(Context& context, Hierarchy& hierarchy) {
    const size_t index = hierarchy.depth(), nodes = hierarchy[index - 1].num_groups();
    double least = hierarchy.entropy() - kNegligible;
    Partition best, singletons(hierarchy[index - 1].capacity());
    std::iota(singletons.begin(), singletons.end(), 0);
    hierarchy.rebuild(index, {singletons});
    const Level& level = hierarchy[index];
    double entropy = hierarchy.entropy();
    const double bias = T(ubias, 0) * context.random.uniform();
    for (int stalls = 0, rises = 0; level.num_groups() > 2 && stalls < 3 && rises < 3;) {
        const size_t before = level.num_groups();
        const double previous = entropy;
        entropy +=
            merge_down_to(context, hierarchy, index, std::max<size_t>(2, before / T(ur, 1.5)));
        if (level.num_groups() * T(usw0, 2) <= nodes)
            for (int i = 0; i < T(usw, 1); ++i)
                entropy += sweep_nodes(context, hierarchy, index, 0);
        stalls = level.num_groups() == before ? stalls + 1 : 0;
        rises = entropy > previous && !best.empty() ? rises + 1 : 0;
        const double biased = entropy - bias * level.num_groups() * std::log(level.num_groups());
        if (biased < least && level.num_groups() > 1 && level.num_groups() < nodes) {
            least = biased;
            best = level.partition();
        }
    }
    return best;
}

// The same hierarchy without one upper level: its nodes hang directly under its parents.
Partitions without_level(const Hierarchy& hierarchy, size_t index) {
    Partitions partitions = hierarchy.partitions(index + 1);
    if (partitions.empty()) return partitions;
    partitions[0] = hierarchy[index].partition();
    for (Group& group : partitions[0]) group = hierarchy.parent(index, group);
    return partitions;
}

void drop_useless_levels(Hierarchy& hierarchy) {
    for (size_t index = hierarchy.depth() - 1; index >= 1; --index) {
        const double entropy = hierarchy.entropy();
        const Partitions kept = hierarchy.partitions(index);
        hierarchy.rebuild(index, without_level(hierarchy, index));
        if (hierarchy.entropy() > entropy + kNegligible) hierarchy.rebuild(index, kept);
    }
}

}  // namespace

void build_upper_levels(Context& context, Hierarchy& hierarchy, size_t first) {
    hierarchy.rebuild(first, {});
    for (size_t index = first; hierarchy[index - 1].num_groups() > 2; ++index) {
        const Partition next = find_next_level(context, hierarchy);
        if (next.empty()) return hierarchy.rebuild(index, {});
        hierarchy.rebuild(index, {next});
    }
}

void refine_upper_levels(Context& context, Hierarchy& hierarchy) {
    for (size_t index = 1; index < hierarchy.depth(); ++index) {
        split_groups(context, hierarchy, index);
        sweep_nodes(context, hierarchy, index, 0);
        merge_groups(context, hierarchy, index);
        if (T(ure, 0)) resplit_groups(context, hierarchy, index);
    }
    drop_useless_levels(hierarchy);
}

void retry_upper_levels(Context& context, Hierarchy& hierarchy, size_t first) {
    const double entropy = hierarchy.entropy();
    const Partitions kept = hierarchy.partitions(1);
    build_upper_levels(context, hierarchy, first);
    refine_upper_levels(context, hierarchy);
    if (hierarchy.entropy() > entropy) hierarchy.rebuild(1, kept);
}

}  // namespace wsbm
