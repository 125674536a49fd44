#include "search/search.hh"

#include <chrono>

#include "search/steps.hh"

namespace wsbm {
namespace {

// One group per label or fixed code, and as many more single nodes as it takes to have `fewest`.
Partition coarsest_partition(const Network& network, size_t fewest) {
    Partition partition(network.num_nodes()), of_code(network.num_nodes(), kNone);
    std::vector<bool> is_filled(network.num_labels(), false);
    size_t groups = network.num_labels();
    for (const bool takes_fixed : {true, false}) {
        for (Node node = 0; node < partition.size(); ++node) {
            const uint32_t label = network.label(node), code = network.priors().fixed(node);
            if (takes_fixed != (code != kNone)) continue;
            if (takes_fixed && of_code[code] == kNone)
                of_code[code] = is_filled[label] ? groups++ : label;
            partition[node] = takes_fixed                           ? of_code[code]
                              : is_filled[label] && groups < fewest ? groups++
                                                                    : label;
            is_filled[label] = true;
        }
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
      context_(*network_, settings.schedule, settings.limits, settings.seed, settings.threads) {
    if (!settings.limits.admit(*std::max_element(start_[0].begin(), start_[0].end()) + 1))
        best_ = {coarsest_partition(*network_, settings.limits.fewest)};
}

// Runs a step on the hierarchy, counts it, and returns its change.
template <class Step>
double Search::count(std::string_view name, Step&& step) {
    const auto start = std::chrono::steady_clock::now();
    const double change = step(context_, *hierarchy_);
    StepCount& count = steps_[{phase_, name}];
    count.calls += 1;
    count.seconds +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    count.gain -= change;
    return change;
}

void Search::restore(const Partitions& partitions, double change) {
    count("undo", [&](auto&...) {
        hierarchy_.emplace(network_, partitions, settings_.objective);
        return change;
    });
}

void Search::offer(const Hierarchy& hierarchy) {
    if (!settings_.limits.admit(hierarchy[0].num_groups())) return;
    const double entropy = hierarchy.entropy();
    if (entropy >= best_entropy_ - kNegligible) return;
    best_ = hierarchy.compact_partitions();
    best_entropy_ = entropy;
}

void Search::cool(const Cooling& cooling) {
    count("set prices", [](Context&, Hierarchy& hierarchy) {
        hierarchy.set_prices(estimate_prices(hierarchy));
        return 0;
    });
    context_.wake_all();
    for (int left = cooling.sweeps - 1; left >= 0; --left) {
        const double now = cooling.temperature * left / cooling.sweeps;
        count("move nodes", [&](auto&... on) { return sweep_nodes(on..., 0, now); });
        if ((left + 1) % schedule_.sweeps_per_piece_sweep == 0)
            count("move pieces", [&](auto&... on) { return sweep_pieces(on..., now); });
    }
}

void Search::merge() {
    for (int pass = 0; pass < schedule_.merge_passes; ++pass)
        if (count("merge", [](auto&... on) { return merge_groups(on..., 0); }) >= 0) break;
    const size_t most = settings_.limits.most;
    for (int stalls = 0; num_groups() > most && stalls < schedule_.forced_stalls;) {
        const size_t before = num_groups();
        const size_t goal = std::max<size_t>(most, before * schedule_.forced_share);
        count("force merges", [&](auto&... on) { return merge_down_to(on..., 0, goal); });
        stalls += num_groups() == before;
    }
}

// Merges what does not pay, and fits the upper levels to what is left.
void Search::settle() {
    merge();
    if (settings_.nested) {
        count("refine upper levels", refine_upper_levels);
        count("retry upper levels", retry_upper_levels);
    }
    offer(*hierarchy_);
}

// Too many groups let nodes pass barriers that they could not pass otherwise, and the merges that
// follow need not undo the cuts.
void Search::halve_and_settle(int halvings, double heat) {
    for (int i = 0; i < halvings; ++i) {
        count("halve", halve_groups);
        cool((context_.is_huge ? schedule_.after_huge_halving : schedule_.after_halving)
                 .times(heat));
    }
    settle();
}

// Doubles the number of groups for as long as most of the new ones pay.
void Search::grow() {
    for (int halvings = 1; halvings <= 2;) {
        const size_t before = num_groups();
        const double entropy = hierarchy_->entropy();
        halve_and_settle(halvings, 1);
        progress_ += (0.5 - progress_) / 5;  // nears one half, since the end is not known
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
    for (int i = 0; i < schedule_.most_halvings && num_groups() < enough; ++i) {
        count("halve", halve_groups);
        cool(schedule_.between_halvings);
    }
    cool(schedule_.long_anneal);
    if (settings_.nested) count("retry upper levels", retry_upper_levels);
    for (int i = 0; i < schedule_.merging_anneals; ++i) {
        merge();
        cool(schedule_.between_halvings);
    }
    settle();
    const double gain = entropy - hierarchy_->entropy();
    gain > kNegligible ? grow() : restore(kept, gain);
}

void Search::refine() {
    const Schedule& s = schedule_;
    const double arcs = network_->num_arcs(), effort = settings_.effort;
    const double degree = arcs / network_->num_nodes();
    const double heat =
        std::max(1.0, std::min(degree / s.degree_per_heat, num_groups() / s.groups_per_heat));
    const bool is_dense = heat > s.dense_heat;
    const int usual_rounds = is_dense && context_.is_large ? s.large_dense_rounds : s.rounds;
    const int rounds = std::ceil(effort * (arcs < s.small_arcs ? s.small_rounds : usual_rounds));
    const double patience = effort * (is_dense ? s.dense_patience : s.patience);
    const double least_gain = s.least_gain_per_arc * arcs / effort;
    // This start's own best, which need not be the search's.
    Partitions kept = hierarchy_->compact_partitions();
    double least = hierarchy_->entropy();
    for (int round = 0, misses = 0; round < rounds && misses < patience; ++round) {
        if (round > 0) {
            halve_and_settle(round % 2 == 0 && num_groups() < s.few_groups ? 2 : 1, heat);
            if (is_dense) cool(s.in_round.times(heat));
        }
        cool(s.in_round);
        merge();
        if (settings_.nested) {
            if (round % 2 == 0) count("merge siblings", merge_siblings);
            count("refine upper levels", refine_upper_levels);
        }
        offer(*hierarchy_);
        progress_ += (1 - progress_) / (rounds - round);
        const double gain = least - hierarchy_->entropy();
        if (gain > -kNegligible) {
            kept = hierarchy_->compact_partitions();
            least -= gain;
        } else {
            restore(kept, gain);
        }
        // Back at the same hierarchy after being heated: there is little else to find.
        if (is_dense && round > 0 && std::abs(gain) < kNegligible) misses += 2;
        misses += context_.is_large && gain < least_gain && (round > 0 || context_.is_huge);
    }
    cool(s.last);
    offer(*hierarchy_);
}

void Search::run() {
    if (best_ != start_) offer(Hierarchy(network_, best_, settings_.objective));
    const double arcs = network_->num_arcs(), effort = settings_.effort;
    const double afforded = std::min(effort, schedule_.most_start_effort) * schedule_.tiny_arcs;
    const int starts = std::clamp(afforded / (arcs + 1), 1.0, schedule_.most_starts);
    for (int i = 0; i < starts; ++i) {
        offer(hierarchy_.emplace(network_, start_, settings_.objective));
        if (arcs == 0 && start_[0] == coarsest_partition(*network_, 1)) break;
        phase_ = "grow";
        // Without levels above them, many given groups seem dear, and would be merged away.
        if (settings_.nested && hierarchy_->depth() == 1 && num_groups() > 2) {
            count("retry upper levels", retry_upper_levels);
            offer(*hierarchy_);
        }
        grow();
        phase_ = "anneal many groups";
        const bool is_doubted =
            (num_groups() == 1 && effort >= schedule_.effort_to_doubt_one) ||
            (num_groups() < schedule_.few_groups && effort >= schedule_.effort_to_doubt_few);
        if (i == 0 && is_doubted && arcs < schedule_.annealed_arcs * effort) anneal_many_groups();
        phase_ = "refine";
        refine();
    }
    hierarchy_.reset();
}

}  // namespace wsbm
