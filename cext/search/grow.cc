// The search's first phase, which finds about how many groups there are.
#include "search/search.hh"

namespace wsbm {

// Merges what does not pay, and fits the upper levels to what is left.
void Search::settle() {
    merge();
    refine_upper();
    retry_upper();
    offer(*hierarchy_);
}

bool Search::has_large_groups() const {
    const double groups = num_groups(), pairs = groups * groups * network_->num_layers();
    return pairs * schedule_.least_arcs_per_pair < network_->num_arcs() &&
           groups * schedule_.least_redrawn_size < network_->num_nodes();
}

// Redraws all nodes until that gains little, if the shortlist can; or else cools them.
void Search::redraw_halves() {
    const Schedule& s = schedule_;
    for (int pass = 1; pass <= s.most_redraws && num_groups() > 1; ++pass) {
        context_.refresh_shortlist(*hierarchy_, 0, true);
        if (!context_.shortlist().sees_all()) return cool(s.after_halving);
        const double change =
            count("redraw", [&](auto&... on) { return redraw_nodes(on..., s.redraw_temperature); });
        const bool is_done = -change < s.least_redraw_gain * network_->num_nodes();
        if (is_done && pass >= s.least_redraws) break;
    }
}

// Two real groups may not pay where the eight within them do. So cut wherever there is more than
// noise, and only then ask what pays.
void Search::follow_clear_cuts() {
    const Partitions kept = hierarchy_->compact_partitions();
    const double entropy = hierarchy_->entropy();
    const size_t first = num_groups();
    context_.groups_per_heat = INFINITY;
    for (size_t before = 0; num_groups() > schedule_.least_growth * before && has_large_groups();) {
        before = num_groups();
        halve(Cuts::clear);
        if (num_groups() > before) redraw_halves();
        offer(*hierarchy_);
        progress_ += (0.5 - progress_) / 5;  // nears one half, since the end is not known
    }
    has_no_clear_cut_ = has_large_groups();
    if (num_groups() == first) return;
    cool(schedule_.after_clear_cuts);
    settle();
    // Given groups may have been better than what came of them.
    if (first > 1 && hierarchy_->entropy() > entropy)
        restore(kept, entropy - hierarchy_->entropy());
}

// Doubles the number of groups for as long as most of the new ones pay. Too many groups let nodes
// pass barriers that they could not pass otherwise, and the merges that follow need not undo the
// cuts.
void Search::grow() {
    const bool is_selective =
        !schedule_.halves_all_groups && num_groups() >= settings_.limits.fewest;
    if (is_selective && has_no_clear_cut_ && num_groups() >= schedule_.few_groups) return;
    context_.groups_per_heat = schedule_.groups_per_heat;
    bool is_settled = true;
    for (int halvings = 1; halvings <= 2;) {
        const size_t before = num_groups();
        const double entropy = hierarchy_->entropy();
        for (int i = 0; i < halvings; ++i) {
            halve(is_selective && before >= schedule_.few_groups ? Cuts::promising : Cuts::all);
            if (is_selective && num_groups() == before) {
                if (!is_settled) settle();
                return;
            }
            cool(schedule_.after_halving);
        }
        progress_ += (0.5 - progress_) / 5;
        // While cuts pay well, a selective search can do without merges and new upper levels.
        is_settled = !is_selective || num_groups() > settings_.limits.most ||
                     entropy - hierarchy_->entropy() < schedule_.sure_gain * network_->num_nodes();
        if (!is_settled) {
            offer(*hierarchy_);
            continue;
        }
        settle();
        if (num_groups() < settings_.limits.fewest ||
            (num_groups() > schedule_.least_growth * before && hierarchy_->entropy() < entropy))
            halvings = 1;
        else  // Four groups may pay where two do not.
            halvings += num_groups() < schedule_.few_groups ? 1 : 2;
    }
}

// Near the threshold of detection, dozens of groups may pay where a few do not. So anneal that
// many without asking whether they pay, and only then merge.
void Search::anneal_many_groups() {
    const size_t enough =
        std::min(schedule_.many_groups, network_->num_nodes() / schedule_.least_group_size);
    if (num_groups() >= std::min(enough, settings_.limits.most)) return;
    const Partitions kept = hierarchy_->compact_partitions();
    const double entropy = hierarchy_->entropy();
    context_.groups_per_heat = INFINITY;
    for (int i = 0; i < schedule_.most_halvings && num_groups() < enough; ++i) {
        halve(Cuts::all);
        cool(schedule_.between_halvings);
    }
    cool(schedule_.long_anneal);
    retry_upper();
    for (int i = 0; i < schedule_.merging_anneals; ++i) {
        merge();
        cool(schedule_.between_halvings);
    }
    settle();
    const double gain = entropy - hierarchy_->entropy();
    gain > kNegligible ? grow() : restore(kept, gain);
}

}  // namespace wsbm
