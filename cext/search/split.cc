#include "search/steps.hh"

namespace wsbm {
namespace {

void try_split(Context& context, Hierarchy& hierarchy, size_t index, Group group) {
    const Level& level = hierarchy[index];
    Parcel& parcel = context.scratch().parcel;
    Mover& mover = context.scratch().mover;
    const Group sibling = hierarchy.open_sibling(index, group);
    std::vector<Node> nodes = level.members(group);
    context.random.shuffle(nodes);
    parcel.gather(hierarchy, index, nodes.data(), 1 + context.random.below(nodes.size() / 2));
    double change = mover.move(hierarchy, parcel, sibling);

    // Give up once two more passes like the last would not bring the cut to pay.
    for (double gain = INFINITY, passes = 0; gain > 0 && change < 2 * gain && passes < 6;
         ++passes) {
        gain = 0;
        context.random.shuffle(nodes);
        for (const Node node : nodes) {
            if (level.size(level.group_of(node)) == 1) continue;
            parcel.gather(hierarchy, index, node);
            const double step =
                mover.plan(hierarchy, parcel, parcel.origin() == group ? sibling : group);
            if (step >= -kNegligible) continue;
            mover.commit(hierarchy, parcel);
            gain -= step;
        }
        change -= gain;
    }
    if (change < -kNegligible) return;
    parcel.gather_group(hierarchy, index, sibling);
    mover.move(hierarchy, parcel, group);
}

}  // namespace

void split_groups(Context& context, Hierarchy& hierarchy, size_t index) {
    std::vector<Group> groups = hierarchy[index].occupied().items();
    context.random.shuffle(groups);
    for (const Group group : groups)
        if (hierarchy[index].size(group) > 1) try_split(context, hierarchy, index, group);
}

}  // namespace wsbm
