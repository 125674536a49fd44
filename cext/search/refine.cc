// The search's second phase: rounds that loosen the best hierarchy, let it set again, and keep the
// best parts of the old and the new.
#include "search/search.hh"

namespace wsbm {
namespace {

// Those that the upper levels have to describe.
double count_pairs(const Hierarchy& hierarchy) {
    double pairs = 0;
    for (size_t level = 0; level + 1 < hierarchy.depth(); ++level)
        pairs += hierarchy[level].num_pairs();
    return pairs;
}

}  // namespace

// Keeps the coarse structure, but finds the rest anew.
void Search::regrow() {
    const size_t goal =
        std::max<size_t>(settings_.limits.fewest, schedule_.regrown_share * num_groups());
    for (int i = 0; i < schedule_.regrowing_merges && num_groups() > goal; ++i) force_merges(goal);
    cool(schedule_.while_regrowing);
    halve(Cuts::all);
    cool(schedule_.while_regrowing);
}

// Groups merge, and the upper levels follow, while the nodes are still loose: once those have set,
// they fit even a cut that was made for no reason.
void Search::anneal(const Round& round, int stages) {
    const Schedule& s = schedule_;
    const bool halves = round.start != Round::as_it_is;
    if (round.start == Round::regrown) regrow();
    if (halves) halve(Cuts::all);
    context_.wake_all();
    for (int stage = 0; stage < stages; ++stage) {
        const double now =
            round.temperature + (s.setting_temperature - round.temperature) * stage / stages;
        set_prices();
        for (int sweep = 0; sweep < s.sweeps_per_piece_sweep; ++sweep) move_nodes(now);
        move_pieces(now);
        // More groups may only pay under other upper levels.
        if (stage == 0 && halves && round.unmerged > 0) {
            refine_upper();
            retry_upper();
        }
        if (stage >= round.unmerged * stages) merge_once();
        for (size_t level = 1; level < hierarchy_->depth(); ++level)
            count("move upper nodes", [&](auto&... on) { return sweep_nodes(on..., level, 0); });
        if ((stages - stage) % s.stages_per_upper_refinement == 0) refine_upper();
    }
    cool(s.after_round);
    merge();
    if (settings_.nested && (halves || s.always_merges_siblings))
        count("merge siblings", merge_siblings);
}

// Goes on from the better of the two hierarchies, with what pays of the other's groups.
void Search::recombine(const Partitions& kept, double kept_entropy) {
    const double gain = kept_entropy - hierarchy_->entropy();
    const bool is_better = gain > 0 && settings_.limits.admit(num_groups());
    const Partition other = is_better ? kept[0] : (*hierarchy_)[0].partition();
    if (!is_better) restore(kept, gain);
    if (std::abs(gain) > kNegligible) {
        count("adopt groups", [&](auto&... on) { return adopt_groups(on..., other); });
        merge();
    }
    refine_upper();
}

void Search::refine() {
    const Schedule& s = schedule_;
    const double arcs = network_->num_arcs(), effort = settings_.effort;
    const double length = std::sqrt(effort) * s.round_length, budget = effort * s.budget;
    const double least_gain = std::max(s.least_gain, s.least_gain_per_arc * arcs) / effort;
    const double patience = std::sqrt(effort) * s.patience;
    context_.groups_per_heat = s.groups_per_heat;
    // What each kind of round gained for its cost when it was last tried.
    std::vector<double> yields(s.rounds.size(), INFINITY);
    double spent = 0;
    for (int turn = 1, misses = 0; spent < budget && misses < patience; ++turn) {
        const size_t kind = std::max_element(yields.begin(), yields.end()) - yields.begin();
        const int stages = std::ceil(length * s.rounds[kind].stages);
        const Partitions kept = hierarchy_->compact_partitions();
        const double entropy = hierarchy_->entropy();
        anneal(s.rounds[kind], stages);
        recombine(kept, entropy);
        if (turn % s.rounds_per_upper_retry == 0) retry_upper();
        offer(*hierarchy_);
        const double gain = entropy - hierarchy_->entropy();
        const double cost = (stages + s.cost_of_round) *
                            (1 + s.cost_of_pair * count_pairs(*hierarchy_) / (arcs + 1));
        for (double& yield : yields) yield += s.forgiveness * std::max(gain, least_gain) / cost;
        yields[kind] = gain / cost;
        misses = gain < least_gain ? misses + 1 : 0;
        spent += cost;
        progress_ = std::max(progress_, std::min(0.5 + 0.5 * spent / budget, 1.0));
    }
    const size_t retries = arcs / ((*hierarchy_)[0].num_pairs() + 1) / s.arcs_per_retried_pair;
    for (size_t i = 0; i < std::min(retries, s.last_upper_retries); ++i) retry_upper();
    context_.wake_all();
    if (s.last.sweeps > 0) cool(s.last);
    offer(*hierarchy_);
}

}  // namespace wsbm
