#include "search/search.hh"

#include "search/steps.hh"
#include "search/upper_levels.hh"

namespace wsbm {
namespace {

// With fewer groups than this, halving twice in a row is cheap enough to try.
constexpr size_t kFewGroups = 8;

// One group per label, and as many more single nodes as it takes to have `fewest`.
Partition coarsest_partition(const Network& network, size_t fewest) {
    Partition partition(network.num_nodes());
    std::vector<bool> is_filled(network.num_labels(), false);
    size_t groups = network.num_labels();
    for (Node node = 0; node < partition.size(); ++node) {
        const uint32_t label = network.label(node);
        partition[node] = is_filled[label] && groups < fewest ? groups++ : label;
        is_filled[label] = true;
    }
    return partition;
}

}  // namespace

Search::Search(std::shared_ptr<const Network> network, const SearchSettings& settings,
               Partitions start)
    : network_(std::move(network)),
      settings_(settings),
      start_(start.empty() ? Partitions{coarsest_partition(*network_, 1)} : std::move(start)),
      best_(start_),
      context_(*network_, settings.limits, settings.seed, settings.threads) {
    if (!settings.limits.admit(*std::max_element(start_[0].begin(), start_[0].end()) + 1))
        best_ = {coarsest_partition(*network_, settings.limits.fewest)};
}

Hierarchy Search::make_hierarchy(const Partitions& partitions) const {
    return Hierarchy(network_, partitions, settings_.objective);
}

void Search::offer(const Hierarchy& hierarchy) {
    if (!settings_.limits.admit(hierarchy[0].num_groups())) return;
    const double entropy = hierarchy.entropy();
    if (entropy >= best_entropy_ - kNegligible) return;
    best_ = hierarchy.compact_partitions();
    best_entropy_ = entropy;
}

// Sweeps from `temperature` down to 0.
void Search::cool(Hierarchy& hierarchy, double temperature, int sweeps) {
    hierarchy.set_prices(estimate_prices(hierarchy));
    context_.wake_all();
    for (int left = sweeps - 1; left >= 0; --left) {
        const double now = temperature * left / sweeps;
        sweep_nodes(context_, hierarchy, 0, now);
        if (left % 3 == 2) sweep_pieces(context_, hierarchy, now);
    }
}

void Search::merge(Hierarchy& hierarchy) {
    for (int pass = 0; pass < 3 && merge_groups(context_, hierarchy, 0) < 0; ++pass) continue;
    const size_t most = settings_.limits.most;
    for (int stalls = 0; hierarchy[0].num_groups() > most && stalls < 20;) {
        const size_t groups = hierarchy[0].num_groups();
        merge_down_to(context_, hierarchy, 0, std::max(most, groups * 4 / 5));
        stalls += hierarchy[0].num_groups() == groups;
    }
}

// Merges what does not pay, and fits the upper levels to what is left.
void Search::settle(Hierarchy& hierarchy) {
    merge(hierarchy);
    if (settings_.nested) {
        refine_upper_levels(context_, hierarchy);
        retry_upper_levels(context_, hierarchy);
    }
    offer(hierarchy);
}

// Too many groups let nodes pass barriers that they could not pass otherwise, and the merges that
// follow need not undo the cuts.
void Search::breathe(Hierarchy& hierarchy, int halvings, double heat) {
    for (int i = 0; i < halvings; ++i) {
        halve_groups(context_, hierarchy);
        context_.is_huge ? cool(hierarchy, 0, 3) : cool(hierarchy, 1.5 * heat, 4);
    }
    settle(hierarchy);
}

// Doubles the number of groups for as long as most of the new ones pay.
void Search::grow(Hierarchy& hierarchy) {
    for (int halvings = 1; halvings <= 2;) {
        const size_t before = hierarchy[0].num_groups();
        const double entropy = hierarchy.entropy();
        breathe(hierarchy, halvings, 1);
        progress_ += (0.5 - progress_) / 5;
        const size_t groups = hierarchy[0].num_groups();
        if (groups < settings_.limits.fewest ||
            (groups > 1.1 * before && hierarchy.entropy() < entropy))
            halvings = 1;
        else  // Four groups may pay where two do not.
            halvings += groups < kFewGroups ? 1 : 2;
    }
}

// Near the threshold of detection, dozens of groups may pay where a few do not. So anneal that
// many without asking whether they pay, and only then merge.
void Search::leap(Hierarchy& hierarchy) {
    constexpr double kTemperature = 1.35;
    const size_t enough = std::min(2 * kFewGroups, network_->num_nodes() / 12);
    if (hierarchy[0].num_groups() >= std::min(enough, settings_.limits.most)) return;
    const Partitions kept = hierarchy.compact_partitions();
    const double entropy = hierarchy.entropy();
    for (int i = 0; i < 6 && hierarchy[0].num_groups() < enough; ++i) {
        halve_groups(context_, hierarchy);
        cool(hierarchy, kTemperature, 12);
    }
    cool(hierarchy, kTemperature, 30);
    if (settings_.nested) retry_upper_levels(context_, hierarchy);
    for (int i = 0; i < 2; ++i) {
        merge(hierarchy);
        cool(hierarchy, kTemperature, 12);
    }
    settle(hierarchy);
    if (hierarchy.entropy() < entropy - kNegligible) return grow(hierarchy);
    hierarchy = make_hierarchy(kept);
}

void Search::refine(Hierarchy& hierarchy) {
    const double arcs = network_->num_arcs(), effort = settings_.effort;
    // The more edges a node has, the more heat it takes to loosen it. A few groups would only melt.
    const double degree = arcs / network_->num_nodes();
    const double heat = std::max(1.0, std::min(degree / 20, hierarchy[0].num_groups() / 2.0));
    const bool is_dense = heat > 2;
    const int usual_rounds = is_dense && context_.is_large ? 6 : 4;
    const int rounds = std::ceil(effort * (arcs < 6000 ? 8 : usual_rounds));
    const double patience = effort * (is_dense ? 3 : 1);
    // A large network is not worth another round for less than this.
    const double least_gain = 5e-4 * arcs / effort;
    // This start's own best, which need not be the search's.
    Partitions kept = hierarchy.compact_partitions();
    double least = hierarchy.entropy();
    for (int round = 0, misses = 0; round < rounds && misses < patience; ++round) {
        if (round > 0) {
            const bool twice = round % 2 == 0 && hierarchy[0].num_groups() < kFewGroups;
            breathe(hierarchy, twice ? 2 : 1, heat);
            if (is_dense) cool(hierarchy, 1.2 * heat, 8);
        }
        cool(hierarchy, 1.2, 8);
        merge(hierarchy);
        if (settings_.nested) {
            if (round % 2 == 0) merge_siblings(context_, hierarchy);
            refine_upper_levels(context_, hierarchy);
        }
        offer(hierarchy);
        progress_ += (1 - progress_) / (rounds - round);
        const double gain = least - hierarchy.entropy();
        if (gain > -kNegligible) {
            kept = hierarchy.compact_partitions();
            least -= gain;
        } else {
            hierarchy = make_hierarchy(kept);
        }
        // Back at the same hierarchy after being heated: there is little else to find.
        if (is_dense && round > 0 && std::abs(gain) < kNegligible) misses += 2;
        misses += context_.is_large && gain < least_gain && (round > 0 || context_.is_huge);
    }
    cool(hierarchy, 0, 2);
    offer(hierarchy);
}

void Search::run() {
    if (best_ != start_) offer(make_hierarchy(best_));
    const size_t arcs = network_->num_arcs();
    if (arcs == 0 && start_[0] == coarsest_partition(*network_, 1))
        return offer(make_hierarchy(start_));
    // A tiny network has few nodes to wander with, so it gets stuck more, but costs next to
    // nothing.
    const int starts = std::clamp(std::min(settings_.effort, 3.0) * 4000 / (arcs + 1), 1.0, 6.0);
    for (int i = 0; i < starts; ++i) {
        Hierarchy hierarchy = make_hierarchy(start_);
        offer(hierarchy);
        // Without levels above them, many given groups seem dear, and would be merged away.
        if (settings_.nested && hierarchy.depth() == 1 && hierarchy[0].num_groups() > 2) {
            retry_upper_levels(context_, hierarchy);
            offer(hierarchy);
        }
        grow(hierarchy);
        // A leap costs several searches. By default it only checks a verdict of no groups at all.
        const size_t doubted = settings_.effort > 1 ? kFewGroups - 1 : settings_.effort == 1;
        if (i == 0 && hierarchy[0].num_groups() <= doubted && arcs < 5e5 * settings_.effort)
            leap(hierarchy);
        refine(hierarchy);
    }
}

}  // namespace wsbm
