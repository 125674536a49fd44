#include "search/search.hh"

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
      context_(*network_,
               settings.schedule.value_or(
                   Schedule::for_size(network_->num_nodes(), network_->num_arcs())),
               settings.limits, settings.seed, settings.threads) {
    if (!settings.limits.admit(*std::max_element(start_[0].begin(), start_[0].end()) + 1))
        best_ = {coarsest_partition(*network_, settings.limits.fewest)};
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
    records_.push_back({seconds(), entropy});
}

void Search::set_prices() {
    count("set prices", [](Context&, Hierarchy& hierarchy) {
        hierarchy.set_prices(estimate_prices(hierarchy));
        return 0;
    });
}

void Search::move_nodes(double temperature) {
    count("move nodes", [&](auto&... on) { return sweep_nodes(on..., 0, temperature); });
}

// Each sweep of pieces that changes next to nothing doubles the pause after it.
void Search::move_pieces(double temperature) {
    if (piece_pause_left_ > 0) return void(--piece_pause_left_);
    const double change =
        count("move pieces", [&](auto&... on) { return sweep_pieces(on..., temperature); });
    const bool is_idle = std::abs(change) < schedule_.idle_piece_change * network_->num_arcs();
    piece_pause_left_ = piece_pause_ = is_idle ? 2 * piece_pause_ + 2 : 0;
}

void Search::cool(const Cooling& cooling) {
    set_prices();
    for (int left = cooling.sweeps - 1; left >= 0; --left) {
        const double now = cooling.temperature * left / cooling.sweeps;
        move_nodes(now);
        if ((left + 1) % schedule_.sweeps_per_piece_sweep == 0) move_pieces(now);
    }
}

double Search::merge_once() {
    return count("merge", [](auto&... on) { return merge_groups(on..., 0); });
}

void Search::force_merges(size_t goal) {
    count("force merges", [&](auto&... on) { return merge_down_to(on..., 0, goal); });
}

void Search::merge() {
    for (int pass = 0; pass < schedule_.merge_passes; ++pass)
        if (merge_once() >= 0) break;
    const size_t most = settings_.limits.most;
    for (int stalls = 0; num_groups() > most && stalls < schedule_.forced_stalls;) {
        const size_t before = num_groups();
        force_merges(std::max<size_t>(most, before * schedule_.forced_share));
        stalls += num_groups() == before;
    }
}

void Search::halve(Cuts cuts) {
    count("halve", [&](auto&... on) { return halve_groups(on..., cuts); });
}

void Search::refine_upper() {
    if (settings_.nested) count("refine upper levels", refine_upper_levels);
}

void Search::retry_upper() {
    if (settings_.nested) count("retry upper levels", retry_upper_levels);
}

void Search::run() {
    started_ = Clock::now();
    if (best_ != start_) offer(Hierarchy(network_, best_, settings_.objective));
    const double arcs = network_->num_arcs(), effort = settings_.effort;
    const double afforded = std::min(effort, schedule_.most_start_effort) * schedule_.tiny_arcs;
    const int starts = std::clamp(afforded / (arcs + 1), 1.0, schedule_.most_starts);
    for (int i = 0; i < starts; ++i) {
        offer(hierarchy_.emplace(network_, start_, settings_.objective));
        if (arcs == 0 && start_[0] == coarsest_partition(*network_, 1)) break;
        phase_ = "grow";
        context_.wake_all();
        // Without levels above them, many given groups seem dear, and would be merged away.
        if (hierarchy_->depth() == 1 && num_groups() > 2) {
            retry_upper();
            offer(*hierarchy_);
        }
        follow_clear_cuts();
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
