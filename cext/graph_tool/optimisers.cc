// graph-tool's merge-split and multilevel proposals on our levels. Members with a leading
// underscore, and the methods' names, are what its templates ask of a state.
#include <set>

#include "graph_tool/loops.hh"

namespace wsbm {
namespace {

#if WSBM_WITH_MERGE_SPLIT || WSBM_WITH_MULTILEVEL
template <class T>
using Set = idx_set<T>;
template <class Key, class Value>
using Map = idx_map<Key, Value>;
using Members = idx_map<size_t, idx_set<size_t, true>, false, true, true>;

constexpr double kForbidden = std::numeric_limits<double>::infinity();

// The templates move nodes back and forth between labels that they hold on to. An emptied group
// keeps its branch, and new groups are only ever siblings, so moving back restores every level.
struct LevelAdapter {
    LevelAdapter(Hierarchy& hierarchy, size_t level, const SweepSettings& settings)
        : hierarchy(hierarchy), level(level), settings(settings), _beta(settings.beta) {}

    template <class Visit>
    void iter_nodes(Visit&& visit) {
        for (const size_t node : hierarchy.nodes(level)) visit(node);
    }
    template <class Visit>
    void iter_groups(Visit&& visit) {
        for (const size_t group : hierarchy[level].occupied()) visit(group);
    }
    size_t get_group(size_t node) const { return hierarchy[level].group_of(node); }

    // What a node can only share a group with.
    std::pair<Group, uint32_t> kind_of(size_t group) const {
        return {hierarchy.parent(level, group), hierarchy[level].group(group).label};
    }
    bool allow_move(size_t from, size_t to) const {
        return (!keeps_parent || hierarchy.parent(level, from) == hierarchy.parent(level, to)) &&
               hierarchy.allows(level, from, to);
    }

    double virtual_move(size_t node, size_t from, size_t to) {
        if (from == to) return 0;
        if (!allow_move(from, to)) return kForbidden;
        planned = {node, to};
        parcel.gather(hierarchy, level, node);
        return mover.plan(hierarchy, parcel, to);
    }

    void move_node(size_t node, size_t to, bool) {
        if (get_group(node) == to) return;
        if (planned != std::pair{node, to}) {
            parcel.gather(hierarchy, level, node);
            mover.plan(hierarchy, parcel, to);
        }
        mover.commit(hierarchy, parcel);
        planned.reset();
    }

    // Takes the last vacant label that is not excepted.
    template <class Except>
    size_t open_sibling(size_t node, const Except& except) {
        const IndexSet& vacant = hierarchy[level].vacant();
        const auto is_free = [&](size_t group) {
            return std::find(except.begin(), except.end(), group) == except.end();
        };
        const auto found = std::find_if(vacant.items().rbegin(), vacant.items().rend(), is_free);
        const Group group = found == vacant.items().rend() ? hierarchy[level].capacity() : *found;
        hierarchy.place_group(level, group, hierarchy.parent(level, get_group(node)));
        planned.reset();
        return group;
    }

    template <class Generator>
    size_t propose_group(size_t node, double c, Generator& generator) {
        Random random(generator());
        planned.reset();
        parcel.gather(hierarchy, level, node);
        const Place place = Cavity(hierarchy, parcel).propose(c, 0, random);
        return place.level == level ? place.group : parcel.origin();
    }

    double log_proposal(size_t node, size_t to, double c) {
        planned.reset();
        parcel.gather(hierarchy, level, node);
        const Cavity cavity(hierarchy, parcel);
        if (to == parcel.origin() && cavity.home().level > level) return -kForbidden;
        return std::log(cavity.probability({level, Group(to)}, c, 0));
    }

    Hierarchy& hierarchy;
    size_t level;
    const SweepSettings& settings;
    bool keeps_parent = false;
    Parcel parcel;
    Mover mover;
    std::optional<std::pair<size_t, size_t>> planned;

    static constexpr size_t _null_group = std::numeric_limits<size_t>::max();
    static constexpr int _verbose = 0;
    double _beta;
};

// Rounding noise must not pass for an improvement, or graph-tool's minimiser never settles.
template <class Proposals>
struct IgnoringNoise : Proposals {
    using Proposals::Proposals;

    std::tuple<double, double> virtual_move_dS(size_t node, size_t move) {
        const auto [change, log_ratio] = Proposals::virtual_move_dS(node, move);
        return {std::abs(change) < kNegligible ? 0 : change, log_ratio};
    }
};
#endif

#if WSBM_WITH_MERGE_SPLIT
struct MergeSplitAdapter : LevelAdapter, graph_tool::MergeSplitStateBase {
    using LevelAdapter::allow_move;
    using LevelAdapter::LevelAdapter;

    template <bool = true, class Generator, class Except = std::array<size_t, 0>>
    size_t sample_new_group(size_t node, Generator&, const Except& except = {}) {
        return open_sibling(node, except);
    }

    template <class Generator>
    size_t sample_group(size_t node, bool allow_empty, Generator& generator) {
        if (allow_empty && Random(generator()).chance(settings.d))
            return sample_new_group(node, generator);
        return propose_group(node, settings.c, generator);
    }

    void reserve_empty_groups(size_t) {}
    // Not called: this adapter only runs at infinite beta.
    double get_move_prob(size_t, size_t, size_t, bool, bool) const { return 0; }

    static constexpr double _pmovelabel = 0, _psrandom = 1, _psscatter = 1, _pscoalesce = 1;
    static constexpr bool _force_move = false;
    double _psingle = settings.psingle, _psplit = settings.psplit, _pmerge = settings.pmerge;
    double _pmergesplit = settings.pmergesplit, _niter = settings.niter;
    size_t _gibbs_sweeps = settings.gibbs_sweeps;
    std::vector<size_t> _nproposal = {0, 0, 0, 0}, _nacceptance = {0, 0, 0, 0};
};
#endif

#if WSBM_WITH_MULTILEVEL
struct MultilevelAdapter : LevelAdapter {
    // As in graph-tool, this search divides each parent's nodes and leaves the level above alone.
    MultilevelAdapter(Hierarchy& hierarchy, size_t level, const SweepSettings& settings)
        : LevelAdapter(hierarchy, level, settings) {
        keeps_parent = true;
    }

    template <class Nodes>
    size_t get_Bmin(const Nodes& nodes) const {
        std::set<std::pair<Group, uint32_t>> kinds;
        for (const size_t node : nodes) kinds.insert(kind_of(get_group(node)));
        return std::max(kinds.size(), settings.B_min);
    }

    template <class Generator>
    size_t get_new_group(size_t node, bool, Generator&) {
        return open_sibling(node, std::array<size_t, 0>{});
    }

    template <class Generator>
    size_t sample_group(size_t node, bool allow_random, bool, bool to_neighbour,
                        Generator& generator) {
        Random random(generator());
        if (allow_random) {
            // The last resort of a merge, which must be able to reach every sibling.
            const Group parent = hierarchy.parent(level, get_group(node));
            return random.pick(hierarchy[level + 1].members(parent));
        }
        const size_t group = propose_group(node, 0, generator);
        if (!to_neighbour || parcel.num_arcs() == 0) return group;
        return parcel.far_group(random.below(parcel.num_arcs()));
    }

    double get_move_prob(size_t node, size_t, size_t to, bool, bool, bool) {
        return log_proposal(node, to, 0);
    }
    double entropy() const { return hierarchy.entropy(); }
    size_t get_b_min(size_t) const { return 0; }
    size_t get_b_max(size_t) const { return 0; }

    // For states with caches, threads or ordered labels. Not every graph-tool has defaults for
    // them.
    template <class Nodes>
    void push_state(const Nodes&) {}
    void pop_state() {}
    void relax_update(bool) {}
    void split_parallel() {}
    void unsplit_parallel() {}

    static constexpr bool _parallel = false, _gibbs = false, _has_b_max = false;
    // The template's bisection can stop early and miss a plain split. A b_min that never applies
    // makes it reach the fewest groups by merges, and it then chooses among all the rungs it
    // passed.
    static constexpr bool _has_b_min = true;
    static constexpr size_t _B_min = 0;
    Hierarchy& _state = hierarchy;
    double _r = settings.r, _init_r = settings.init_r, _init_beta = settings.init_beta;
    size_t _niter = settings.niter, _merge_sweeps = settings.merge_sweeps;
    size_t _mh_sweeps = settings.mh_sweeps, _init_min_iter = settings.init_min_iter;
    size_t _B_max = settings.B_max, _M = settings.M;
    bool _global_moves = settings.M == 0, _random_bisect = settings.random_bisect;
    bool _cache_states = settings.cache_states, _force_accept = settings.force_accept;
};
#endif

}  // namespace

SweepResult greedy_merge_split_sweep(Hierarchy& hierarchy, size_t level,
                                     const SweepSettings& settings, uint64_t seed) {
#if WSBM_WITH_MERGE_SPLIT
    using Proposals =
        graph_tool::MergeSplit<MergeSplitAdapter, size_t, size_t, Set, Map, Set, Members>;
    IgnoringNoise<Proposals> state(hierarchy, level, settings);
    rng_t generator(seed);
    SweepResult result = with_counts({}, graph_tool::mcmc_sweep(state, generator));
    std::copy_n(state._nproposal.begin(), 4, result.proposed.begin());
    std::copy_n(state._nacceptance.begin(), 4, result.accepted.begin());
    return result;
#else
    return merge_split_sweep(hierarchy, level, settings, seed);
#endif
}

#if WSBM_WITH_MULTILEVEL
SweepResult multilevel_sweep(Hierarchy& hierarchy, size_t level, const SweepSettings& settings,
                             uint64_t seed) {
    using Proposals =
        graph_tool::Multilevel<MultilevelAdapter, size_t, size_t, Set, Map, Set, Map, Members>;
    IgnoringNoise<Proposals> state(hierarchy, level, settings);
    // Its merge loop would never end.
    if (const size_t fewest = state.get_Bmin(settings.vertices); fewest > settings.B_max)
        throw std::invalid_argument("B_max must be at least " + std::to_string(fewest) +
                                    ": groups with different parents or labels cannot be merged");
    const size_t groups = hierarchy[level].num_groups();
    state._force_accept |= groups < settings.B_min || groups > settings.B_max;
    rng_t generator(seed);
    return with_counts({}, graph_tool::mcmc_sweep(state, generator));
}
#else
SweepResult multilevel_sweep(Hierarchy&, size_t, const SweepSettings&, uint64_t) {
    throw std::logic_error("built without graph-tool's multilevel.hh");
}
#endif

}  // namespace wsbm
