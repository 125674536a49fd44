// What the steps of one search share.
#pragma once

#include "core/mover.hh"
#include "search/bisector.hh"
#include "search/schedule.hh"
#include "search/screen.hh"
#include "search/shortlist.hh"
#include "support/random.hh"
#include "support/workers.hh"

namespace wsbm {

struct Choice {
    Group target = kNone;
    double score = INFINITY;
};

// One thread's scratch space, on cache lines of its own.
struct alignas(128) Scratch {
    Parcel parcel;
    Mover mover;
    Screen screen;
    Shortlist::Scores scores;
    Bisector bisector;
    IndexSet targets;

    // Adds a group to the targets, if the parcel may move there.
    void offer(const Hierarchy& hierarchy, Group group) {
        if (group != parcel.origin() && hierarchy.allows(parcel.level(), parcel.origin(), group) &&
            parcel.keeps_fixed(hierarchy[0], group))
            targets.insert(group);
    }
};

// Bounds on the number of groups of level 0.
struct GroupLimits {
    size_t fewest = 1, most = SIZE_MAX;

    bool admit(size_t groups) const { return groups >= fewest && groups <= most; }
};

class Context {
  public:
    Context(const Network& network, const Schedule& schedule, const GroupLimits& limits,
            uint64_t seed, size_t threads);

    Scratch& scratch(size_t thread = 0) { return scratch_[thread]; }

    // Must precede `choose` on another level or once there are new groups.
    void refresh_shortlist(const Hierarchy& hierarchy, size_t level, bool even_for_few = false);
    const Shortlist& shortlist() const { return shortlist_; }
    // The best of some likely destinations of the scratch's parcel. Its score is exact above level
    // 0, and the screen's estimate at level 0.
    Choice choose(const Hierarchy& hierarchy, Scratch& scratch, Breadth breadth,
                  Random& random) const;
    // Notes a good destination, which is then tried for the same nodes and for their fellows.
    void remember(const Hierarchy& hierarchy, Node node, Group target) {
        hints_[node] = random.pick(hierarchy[0].members(target));
    }

    // What a parcel's temperature is multiplied by.
    double heat(const Level& level, const Parcel& parcel) const {
        const double edges =
            (parcel.degrees().out + parcel.degrees().in) / schedule.degree_per_heat;
        const double most = level.num_groups() / groups_per_heat;
        return edges > 1 && most > 1 ? std::min(std::pow(edges, schedule.heat_exponent), most) : 1;
    }

    bool may_empty_group(const Level& level) const {
        return level.index() > 0 || level.num_groups() > limits.fewest;
    }

    // A node of level 0 that was far from moving sits out a few sweeps, fewer if neighbours move.
    std::vector<Node> restless_nodes(double temperature);
    void rest(Node node, double slack) { slack_[node] = std::min(slack, schedule.most_slack); }
    void stir(const Network& network, Node moved) {
        for (size_t i = 0; i < network.num_arcs(moved); ++i)
            slack_[network.neighbour(moved, i)] -= schedule.slack_per_neighbour;
    }
    void wake_all() { std::fill(slack_.begin(), slack_.end(), 0); }

    // Calls `judge(item, scratch, random)` on a block of items, in parallel, then `act(item,
    // verdict)` on each in turn, and so on. The blocks depend on the network alone, and so does the
    // result. A block of one leaves its parcel and plan in scratch().
    template <class Judge, class Act>
    void in_blocks(size_t items, size_t block, Judge&& judge, Act&& act) {
        using Verdict = decltype(judge(0, scratch(), random));
        std::vector<Verdict> verdicts(std::min(block, items));
        const uint64_t seed = random();
        for (size_t first = 0; first < items; first += block) {
            const size_t size = std::min(block, items - first);
            const auto judge_one = [&](size_t i, size_t thread) {
                Random own(seed, first + i);
                verdicts[i] = judge(first + i, scratch(thread), own);
            };
            if (size == 1 || !schedule.judges_in_blocks) {
                for (size_t i = 0; i < size; ++i) judge_one(i, 0);
            } else {
                workers.for_each(size, judge_one);
            }
            for (size_t i = 0; i < size; ++i) act(first + i, verdicts[i]);
        }
    }

    const Schedule schedule;
    const GroupLimits limits;
    Random random;
    double groups_per_heat = INFINITY;
    Workers workers;

  private:
    void draw_targets(const Hierarchy&, Scratch&, size_t count, Random&) const;
    void list_base_targets(const Hierarchy&, Scratch&, size_t count, Random&) const;
    void list_upper_targets(const Hierarchy&, Scratch&, size_t count, Random&) const;

    std::vector<Scratch> scratch_;
    Shortlist shortlist_;
    // How far each node was from moving when last looked at, in nats, less what has worn off.
    std::vector<float> slack_;
    // For each node, a node of the best other group found. Unlike a label, that outlives merges.
    std::vector<Node> hints_;
    // The nodes by label, annotation and degree, and each one's rank.
    std::vector<Node> by_degree_;
    std::vector<uint32_t> ranks_;
};

}  // namespace wsbm
