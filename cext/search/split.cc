#include "search/steps.hh"
#include "search/tune.hh"

namespace wsbm {
namespace {

// An attempt to divide the nodes of two groups, one of which may be empty, in a better way.
class Division {
  public:
    Division(Context& context, Hierarchy& hierarchy, size_t level)
        : random_(context.random),
          hierarchy_(hierarchy),
          level_(hierarchy[level]),
          parcel_(context.scratch().parcel),
          mover_(context.scratch().mover) {}

    // Keeps the result if it is better, and returns the change.
    double attempt(Group first, Group second) {
        groups_[0] = first;
        groups_[1] = second;
        nodes_ = level_.members(first);
        const size_t first_size = nodes_.size();
        nodes_.insert(nodes_.end(), level_.members(second).begin(), level_.members(second).end());
        change_ = 0;
        seed();
        settle();
        if (change_ < -kNegligible) return change_;
        chosen_.clear();
        for (size_t i = first_size; i < nodes_.size(); ++i) chosen_.insert(nodes_[i]);
        arrange();
        return 0;
    }

  private:
    // Puts the chosen nodes in the second group and the others in the first.
    void arrange() {
        for (const int side : {0, 1}) {
            moving_.clear();
            for (const Node node : nodes_)
                if (chosen_.contains(node) == side && level_.group_of(node) != groups_[side])
                    moving_.push_back(node);
            if (moving_.empty()) continue;
            parcel_.gather(hierarchy_, level_.index(), moving_.data(), moving_.size());
            change_ += mover_.move(hierarchy_, parcel_, groups_[side]);
        }
    }

    void seed() {
        const double share = T(slo, 0.1) + (0.5 - T(slo, 0.1)) * random_.uniform();
        const size_t size = std::max<size_t>(1, share * nodes_.size());
        const bool grows = level_.index() == 0 && random_.chance(T(grow, 0.5));
        const Network& network = hierarchy_.network();
        chosen_.clear();
        for (size_t next = 0; chosen_.size() < size;) {
            if (!grows || next == chosen_.size()) {
                chosen_.insert(random_.pick(nodes_));
                continue;
            }
            const Node node = chosen_[next++];
            for (size_t i = 0; i < network.num_arcs(node) && chosen_.size() < size; ++i) {
                const Node end = end_of(network.arcs(node)[i]);
                if (level_.group_of(end) == groups_[0] || level_.group_of(end) == groups_[1])
                    chosen_.insert(end);
            }
        }
        arrange();
    }

    void settle() {
        order_ = nodes_;
        for (int pass = 0; pass < T(ssw, 6); ++pass) {
            random_.shuffle(order_);
            double gain = 0;
            for (const Node node : order_) {
                const Group from = level_.group_of(node);
                if (level_.size(from) == 1) continue;
                parcel_.gather(hierarchy_, level_.index(), node);
                const double change = mover_.plan(hierarchy_, parcel_, groups_[from == groups_[0]]);
                if (change >= -kNegligible) continue;
                mover_.commit(hierarchy_, parcel_);
                gain -= change;
            }
            change_ -= gain;
            if (gain == 0 || change_ > T(hope, 2) * gain) break;
        }
    }

    Random& random_;
    Hierarchy& hierarchy_;
    const Level& level_;
    Parcel& parcel_;
    Mover& mover_;
    Group groups_[2];
    std::vector<Node> nodes_, moving_, order_;
    IndexSet chosen_;
    double change_ = 0;
};

std::vector<Group> shuffled_groups(const Level& level, Random& random) {
    std::vector<Group> groups = level.occupied().items();
    random.shuffle(groups);
    return groups;
}

}  // namespace

double split_groups(Context& context, Hierarchy& hierarchy, size_t index) {
    const Level& level = hierarchy[index];
    Division division(context, hierarchy, index);
    double total = 0;
    for (const Group group : shuffled_groups(level, context.random))
        if (level.size(group) > 1 && context.may_add_group(level))
            total += division.attempt(group, hierarchy.open_sibling(index, group));
    return total;
}

double resplit_groups(Context& context, Hierarchy& hierarchy, size_t index) {
    const Level& level = hierarchy[index];
    Division division(context, hierarchy, index);
    Scratch& scratch = context.scratch();
    IndexSet done;
    double total = 0;
    for (const Group group : shuffled_groups(level, context.random)) {
        if (done.contains(group)) continue;
        scratch.parcel.gather_group(hierarchy, index, group);
        const Group rival = context.choose(hierarchy, scratch, T(rc, 3), context.random).target;
        if (rival == kNone) continue;
        done.insert(rival);
        const bool is_larger = level.size(group) > level.size(rival);
        total += division.attempt(is_larger ? group : rival, is_larger ? rival : group);
    }
    return total;
}

}  // namespace wsbm
