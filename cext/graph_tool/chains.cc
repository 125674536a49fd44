// The exact chains. Members with a leading underscore are names that graph-tool's loops read.
#include "graph_tool/loops.hh"

namespace wsbm {
namespace {

// Only a name for the loop to pass around: each chain remembers its pending proposal.
constexpr size_t kProposal = 0;

// Not every graph-tool has a base class with defaults, so all that its loop asks for is here.
struct Chain {
    explicit Chain(const SweepSettings& settings) : settings(settings) {}

    static constexpr size_t _null_move = SIZE_MAX;
    static constexpr int _verbose = 0;
    static constexpr bool _force_accept = false;
    double init_iter(Random&) { return 0; }
    size_t node_state(Node) const { return 0; }
    bool skip_node(Node) const { return false; }
    void step(Node, size_t) {}

    auto& get_vlist() { return _vlist; }
    size_t get_N() const { return _vlist.size(); }
    size_t get_niter() const { return _niter; }
    bool is_sequential() const { return _sequential; }
    bool is_deterministic() const { return _deterministic; }
    double get_beta() const { return _beta; }
    std::tuple<double, double> virtual_move_dS(Node, size_t) const {
        // Rounding noise must not pass for an improvement, or greedy sweeps never settle.
        if (std::isinf(settings.beta) && pending->change > -kNegligible) return {0, 0};
        return {pending->change, pending->log_ratio};
    }

    const SweepSettings& settings;
    std::vector<Node> _vlist = settings.vertices;
    double _beta = settings.beta;
    size_t _niter = settings.niter;
    bool _sequential = settings.sequential, _deterministic = settings.deterministic;
    std::optional<Proposed> pending;
};

struct SingleNodeChain : Chain {
    SingleNodeChain(Hierarchy& hierarchy, size_t index, const SweepSettings& settings)
        : Chain(settings),
          level(hierarchy[index]),
          moves(hierarchy, index,
                {settings.beta, settings.c, settings.allow_vacate ? settings.d : 0}) {}

    bool skip_node(Node node) const {
        return !settings.allow_vacate && level.size(level.group_of(node)) == 1;
    }

    size_t move_proposal(Node node, Random& random) {
        pending = moves.propose(node, random);
        return pending ? kProposal : _null_move;
    }
    void perform_move(Node, size_t) { moves.accept(); }

    const Level& level;
    SingleNodeMoves moves;
};

struct MergeSplitChain : Chain {
    enum Kind { single, split, merge, resplit };

    MergeSplitChain(Hierarchy& hierarchy, size_t level, const SweepSettings& settings)
        : Chain(settings),
          singles(hierarchy, level, settings.proposal()),
          groups(hierarchy, level,
                 {scans(settings), settings.psplit, settings.pmerge, settings.gibbs_sweeps}) {}

    // A greedy sweep still needs some heat in the scans that divide a group.
    static ProposalSettings scans(const SweepSettings& settings) {
        return {std::isinf(settings.beta) ? 1 : settings.beta, settings.c, settings.d};
    }

    // As in graph-tool, a fractional niter is a fraction of a sweep.
    size_t get_niter() const { return std::max(settings.niter, 1.0); }
    size_t get_N() const { return std::round(_vlist.size() * std::min(settings.niter, 1.0)); }
    bool is_sequential() const { return false; }
    bool is_deterministic() const { return true; }

    Kind draw_kind(Random& random) const {
        const SweepSettings& s = settings;
        double left = random.uniform() * (s.psingle + s.psplit + s.pmerge + s.pmergesplit);
        if ((left -= s.psingle) < 0) return single;
        if ((left -= s.psplit) < 0) return split;
        return left < s.pmerge ? merge : resplit;
    }

    std::tuple<size_t, size_t> move_proposal(Node node, Random& random) {
        kind = draw_kind(random);
        pending = kind == single  ? singles.propose(node, random)
                  : kind == split ? groups.split(node, random)
                  : kind == merge ? groups.merge(node, random)
                                  : groups.resplit(node, random);
        if (!pending) return {_null_move, 1};
        ++result.proposed[kind];
        return {kProposal, pending->nodes_moved};
    }

    void perform_move(Node, size_t) {
        if (kind == single) singles.accept();
        ++result.accepted[kind];
        pending.reset();
    }

    void step(Node, size_t) {
        if (pending && kind != single) groups.reject();
    }

    SingleNodeMoves singles;
    MergeSplitMoves groups;
    Kind kind = single;
    SweepResult result;
};

// Its moves are the codes of places.
struct GibbsChain : Chain {
    GibbsChain(Hierarchy& hierarchy, size_t level, const SweepSettings& settings)
        : Chain(settings), hierarchy(hierarchy), level(level) {}

    size_t node_weight(Node) const { return 1; }
    size_t node_state(Node) const { return home; }

    const std::vector<size_t>& get_moves(Node node) {
        parcel.gather(hierarchy, level, node);
        const Cavity cavity(hierarchy, parcel);
        home = cavity.home().code();
        moves.assign(1, home);
        if (!settings.allow_new_group && cavity.home().level > level) return moves;
        for (const Place& place : cavity.places())
            if (place.code() != home && (settings.allow_new_group || place.level == level))
                moves.push_back(place.code());
        return moves;
    }

    double virtual_move_dS(Node, size_t move, Random&) { return move == home ? 0 : plan(move); }

    void perform_move(Node, size_t move) {
        plan(move);
        mover.commit(hierarchy, parcel);
    }

    double plan(size_t move) {
        return mover.plan(hierarchy, parcel, hierarchy.open_group(level, Place::from_code(move)));
    }

    Hierarchy& hierarchy;
    size_t level, home = 0;
    std::vector<size_t> moves;
    Parcel parcel;
    Mover mover;
};

}  // namespace

SweepResult single_node_sweep(Hierarchy& hierarchy, size_t level, const SweepSettings& settings,
                              uint64_t seed) {
    SingleNodeChain chain(hierarchy, level, settings);
    Random random(seed);
    return with_counts({}, run_metropolis(chain, random));
}

SweepResult merge_split_sweep(Hierarchy& hierarchy, size_t level, const SweepSettings& settings,
                              uint64_t seed) {
    MergeSplitChain chain(hierarchy, level, settings);
    Random random(seed);
    const auto counts = run_metropolis(chain, random);
    return with_counts(chain.result, counts);
}

SweepResult gibbs_sweep(Hierarchy& hierarchy, size_t level, const SweepSettings& settings,
                        uint64_t seed) {
    GibbsChain chain(hierarchy, level, settings);
    Random random(seed);
    return with_counts({}, run_gibbs(chain, random));
}

}  // namespace wsbm
