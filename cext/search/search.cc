#include "search/search.hh"
#include "search/tune.hh"

#include <cstdio>
#include <ctime>
#include <numeric>

#include "search/steps.hh"
#include "search/upper_levels.hh"

namespace wsbm {
#define LOG(what, h)                                                                           \
    if (T(verbose, 0)) {                                                                       \
        std::printf("%7.3f %-10s %.1f ", std::clock() / 1e6, what, (h).entropy());             \
        for (size_t l_ = 0; l_ < (h).depth(); ++l_) std::printf(" %zu", (h)[l_].num_groups()); \
        std::puts("");                                                                         \
    }

// One group per label, and as many more single nodes as it takes to have `fewest`.
static Partition coarsest_partition(const Network& network, size_t fewest) {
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

Search::Search(std::shared_ptr<const Network> network, const SearchSettings& settings,
               Partitions start)
    : network_(std::move(network)),
      settings_(settings),
      start_(std::move(start)),
      best_(start_),
      context_(*network_, settings.limits, settings.seed, settings.threads) {
    if (start_.empty() || !within_limits(*std::max_element(start_[0].begin(), start_[0].end()) + 1))
        best_ = {coarsest_partition(*network_, settings.limits.fewest)};
}

bool Search::within_limits(size_t groups) const {
    return groups >= settings_.limits.fewest && groups <= settings_.limits.most;
}

Hierarchy Search::make_hierarchy(const Partitions& partitions) const {
    Hierarchy hierarchy(network_, partitions, settings_.objective);
    hierarchy.set_prices(estimate_prices(hierarchy));
    return hierarchy;
}

void Search::offer(const Hierarchy& hierarchy) {
    if (!within_limits(hierarchy[0].num_groups())) return;
    const double entropy = hierarchy.entropy();
    if (entropy >= best_entropy_ - kNegligible) return;
    best_ = hierarchy.compact_partitions();
    best_entropy_ = entropy;
}

std::vector<Partition> Search::climb_down(const Partition& start) {
    std::vector<Partition> rungs;
    std::vector<double> entropies;
    Hierarchy hierarchy = make_hierarchy({start});
    const auto [fewest, most] = settings_.limits;
    const size_t floor = std::max(fewest, network_->num_labels());
    size_t built = hierarchy[0].num_groups();
    for (int stalls = 0; stalls < 50;) {
        const size_t groups = hierarchy[0].num_groups();
        if (groups <= most && stalls == 0) {
            offer(hierarchy);
            rungs.push_back(hierarchy.compact_partitions()[0]);
            entropies.push_back(hierarchy.entropy());
        }
        if (groups <= floor) break;
        if (groups * 2 <= built) {
            hierarchy = make_hierarchy(hierarchy.compact_partitions());
            built = groups;
        } else {
            hierarchy.set_prices(estimate_prices(hierarchy));
        }
        size_t count = std::max<size_t>(floor, groups / T(ratio, 1.5));
        if (groups > most) count = std::max(count, most);
        merge_down_to(context_, hierarchy, 0, count);
        std::fill(context_.slack.begin(), context_.slack.end(), 0);
        const size_t least =
            std::min_element(entropies.begin(), entropies.end()) - entropies.begin();
        if (least + T(past, 3) > entropies.size())
            for (int i = 0; i < T(lsw, 2); ++i)
                sweep_nodes(context_, hierarchy, 0, i + 1 < T(lsw, 2) ? T(lT, 0) : 0);
        stalls = hierarchy[0].num_groups() == groups ? stalls + 1 : 0;
        LOG("rung", hierarchy);
    }
    if (!rungs.empty())
        rungs.resize(std::min_element(entropies.begin(), entropies.end()) - entropies.begin() + 1);
    return rungs;
}

Hierarchy Search::choose_rung(const std::vector<Partition>& rungs) {
    double least = INFINITY;
    int misses = 0;
    for (auto rung = rungs.rbegin();
         settings_.nested && rung != rungs.rend() && misses < T(miss, 1); ++rung) {
        Hierarchy hierarchy(network_, {*rung}, settings_.objective);
        build_upper_levels(context_, hierarchy, 1);
        LOG("nested", hierarchy);
        offer(hierarchy);
        misses = hierarchy.entropy() < least ? 0 : misses + 1;
        least = std::min(least, hierarchy.entropy());
    }
    return make_hierarchy(best_);
}

void Search::refine(Hierarchy& hierarchy) {
    const int rounds = std::ceil(settings_.effort * T(rounds, 4));
    for (int round = 0; round < rounds; ++round) {
        hierarchy.set_prices(estimate_prices(hierarchy));
        if (T(split, 1)) {
            split_groups(context_, hierarchy, 0);
            LOG("split", hierarchy);
        }
        if (T(resplit, 1)) {
            resplit_groups(context_, hierarchy, 0);
            LOG("resplit", hierarchy);
        }
        std::fill(context_.slack.begin(), context_.slack.end(), 0);
        const int sweeps = T(asw, 8);
        const double top = T(T0, 1) + (T(T1, 1) - T(T0, 1)) * round / std::max(1, rounds - 1);
        for (int i = 0; i < sweeps; ++i) {
            const double temperature = top * (sweeps - 1 - i) / (sweeps - 1);
            if (T(pieces, 3) && i % int(T(pieces, 3)) == 0)
                sweep_pieces(context_, hierarchy, temperature);
            sweep_nodes(context_, hierarchy, 0, temperature);
        }
        LOG("anneal", hierarchy);
        merge_groups(context_, hierarchy, 0);
        LOG("merge", hierarchy);
        if (settings_.nested) {
            refine_upper_levels(context_, hierarchy);
            LOG("upper", hierarchy);
            if (T(retry, 1))
                retry_upper_levels(context_, hierarchy, 1 + round % 2 * (hierarchy.depth() > 1));
            LOG("retry", hierarchy);
        }
        offer(hierarchy);
        progress_ = 0.3 + 0.7 * (round + 1) / rounds;
    }
    hierarchy = make_hierarchy(best_);
    std::fill(context_.slack.begin(), context_.slack.end(), 0);
    for (int i = 0; i < T(fsw, 4); ++i) sweep_nodes(context_, hierarchy, 0, 0);
    LOG("final", hierarchy);
    offer(hierarchy);
}

void Search::run() {
    const bool resumes = best_ == start_;
    offer(make_hierarchy(best_));
    if (network_->num_arcs() == 0 && !resumes) return;
    Partition singletons(network_->num_nodes());
    std::iota(singletons.begin(), singletons.end(), 0);
    Hierarchy hierarchy = resumes ? make_hierarchy(best_) : choose_rung(climb_down(singletons));
    refine(hierarchy);
}

}  // namespace wsbm
