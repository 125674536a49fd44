#include "sampling/sampler.hh"

#include <deque>
#include <stdexcept>

namespace wsbm {
namespace {

// How often a proposal starts a new group.
constexpr double kNewGroupChance = 0.1;
// A merge is mostly refused for the price of one move, so it can be tried more often than a split.
constexpr double kMergesPerSplit = 4;
constexpr double kCheapGroup = 40;
constexpr size_t kGuidedScans = 3;
// A level with fewer nodes gets as many moves as if it had this many.
constexpr double kFewestNodes = 30, kFewestUpperNodes = 4;
// Without shortcuts, and while it looks for them, a sweep tries so many times more single nodes.
constexpr double kExploring = 3;
constexpr size_t kFirstComparisons = 40, kSweepsPerComparison = 10;

bool is_open_to(const Level& level, const Piece& piece, const Place& place) {
    return !piece || place.level > 0 || std::none_of(piece->begin(), piece->end(), [&](Node node) {
        return level.group_of(node) == place.group;
    });
}

const Partition& first_guide(const Partitions& guides) {
    const auto differs = [&](const Partition& guide) { return guide.size() != guides[0].size(); };
    if (guides.empty() || guides[0].empty() || std::any_of(guides.begin(), guides.end(), differs))
        throw std::invalid_argument("a sampler needs guides, each with a group for each node");
    return guides[0];
}

}  // namespace

Sampler::Sampler(Partitions guides, size_t fewest_groups, size_t most_groups, uint64_t seed)
    : guides_(std::move(guides)),
      base_{1, 0.5, kNewGroupChance, fewest_groups, most_groups},
      random_(seed),
      repertoire_(first_guide(guides_).size()),
      typical_groups_(*std::max_element(guides_[0].begin(), guides_[0].end()) + 1.0) {
    for (size_t i = 0; i < std::min(kFirstComparisons, guides_.size() * guides_.size()); ++i) {
        const Partition& first = random_.pick(guides_);
        repertoire_.compare(first, random_.pick(guides_), random_);
    }
}

void Sampler::run(Hierarchy& hierarchy, size_t sweeps, bool learning) {
    if (hierarchy.network().num_nodes() != guides_[0].size())
        throw std::invalid_argument("the guides are of another network");
    learning_ = learning;
    std::deque<LevelMoves> moves;
    for (size_t level = 0; level < hierarchy.depth(); ++level) {
        const ProposalSettings proposal = level ? ProposalSettings{1, 1, kNewGroupChance} : base_;
        moves.push_back(
            {{hierarchy, level, proposal},
             {hierarchy, level, {proposal, 1, kMergesPerSplit, 0, kCheapGroup}},
             {hierarchy, level, {proposal, 1, kMergesPerSplit, kGuidedScans, kCheapGroup}}});
    }
    const std::vector<Node> all = hierarchy.nodes(0);
    for (size_t sweep = 0; sweep < sweeps && all.size() > 1; ++sweep) {
        sweep_nodes(hierarchy, moves[0], all);
        follow(hierarchy, repertoire_.of_groups, rates.group_shortcuts * typical_groups_);
        for (size_t level = 1; level < hierarchy.depth(); ++level) {
            const std::vector<Node> nodes = hierarchy.nodes(level);
            if (nodes.size() == 1) break;
            sweep_groups(hierarchy, level, moves[level], nodes);
        }
        if (learning && ++learned_sweeps_ % kSweepsPerComparison == 0)
            repertoire_.compare(hierarchy[0].partition(), random_.pick(guides_), random_);
    }
}

void Sampler::sweep_nodes(Hierarchy& hierarchy, LevelMoves& moves, const std::vector<Node>& nodes) {
    const double size = std::max<double>(nodes.size(), kFewestNodes);
    const double eagerness = learning_ || repertoire_.of_nodes.empty() ? kExploring : 1;
    for (size_t left = rounded(eagerness * rates.nodes * size); left > 0; --left)
        explore(hierarchy, 0, random_.pick(nodes), nullptr, moves.singles);
    if (!repertoire_.pieces.empty())
        for (size_t left = rounded(rates.pieces * size); left > 0; --left) {
            const Piece& piece = repertoire_.pieces.pick(random_);
            explore(hierarchy, 0, random_.pick(*piece), piece, moves.singles);
        }
    follow(hierarchy, repertoire_.of_nodes, rates.node_shortcuts * size);
    follow(hierarchy, repertoire_.of_pieces, rates.piece_shortcuts * size);
    follow(hierarchy, repertoire_.differences, rates.differences * size);
    regroup(moves.groups, nodes, rates.splits * size, rates.resplits * size);
    regroup(moves.guided, nodes, rates.guided_splits * size, rates.guided_resplits * size, true);
}

void Sampler::sweep_groups(Hierarchy& hierarchy, size_t level, LevelMoves& moves,
                           const std::vector<Node>& nodes) {
    const double size = std::max<double>(nodes.size(), kFewestUpperNodes);
    for (size_t left = rounded(rates.groups * size); left > 0; --left)
        explore(hierarchy, level, random_.pick(nodes), nullptr, moves.singles);
    regroup(moves.groups, nodes, rates.upper_splits * size, rates.upper_resplits * size);
}

void Sampler::choose(const Level& level, Node node, const Piece& piece) {
    moving_.clear();
    if (!piece) return moving_.push_back(node);
    for (const Node other : *piece)
        if (level.group_of(other) == level.group_of(node)) moving_.push_back(other);
}

void Sampler::explore(const Hierarchy& hierarchy, size_t level, Node node, const Piece& piece,
                      SingleNodeMoves& moves) {
    choose(hierarchy[level], node, piece);
    const auto is_open = [&](const Place& to) { return is_open_to(hierarchy[level], piece, to); };
    const auto move = moves.propose(moving_.data(), moving_.size(), is_open, random_);
    if (!move) return;
    if (learning_)
        repertoire_.consider(hierarchy, level, node, piece, moves.from(), moves.to(), move->change,
                             random_);
    if (accepts(*move)) moves.accept();
}

void Sampler::follow(Hierarchy& hierarchy, const Stock<Shortcut>& shortcuts, double count) {
    if (shortcuts.empty()) return;
    for (size_t left = rounded(count); left > 0; --left) follow(hierarchy, shortcuts.pick(random_));
}

void Sampler::follow(Hierarchy& hierarchy, const Shortcut& shortcut) {
    const size_t index = shortcut.level;
    if (index >= hierarchy.depth()) return;
    Place ends[2];
    for (const size_t k : {0, 1}) {
        const auto [node, level] = shortcut.ends[k];
        if (level > hierarchy.depth() || is_carried(hierarchy, shortcut, node)) return;
        ends[k] = {level, ancestor(hierarchy, node, level + 1)};
    }
    const Level& level = hierarchy[index];
    const Node node = ancestor(hierarchy, shortcut.node, index);
    choose(level, node, shortcut.piece);
    const Place from = place_of(hierarchy, index, level.group_of(node), moving_.size());
    if ((from == ends[0]) == (from == ends[1])) return;
    const Place to = ends[from == ends[0]];
    if (!is_open_to(level, shortcut.piece, to) || (index == 0 && !base_.admits(level, from, to)))
        return;
    parcel_.gather(hierarchy, index, moving_.data(), moving_.size());
    if (!Cavity(hierarchy, parcel_).allows(to)) return;
    if (accepts({mover_.plan(hierarchy, parcel_, hierarchy.open_group(index, to))}))
        mover_.commit(hierarchy, parcel_);
}

// A split is exact only together with the merge that undoes it, so each try draws its kind.
void Sampler::regroup(MergeSplitMoves& moves, const std::vector<Node>& nodes, double splits,
                      double resplits, bool guided) {
    const double total = splits * (1 + kMergesPerSplit) + resplits;
    for (size_t left = rounded(total); left > 0; --left) {
        const double kind = random_.uniform() * total;
        const Node anchor = random_.pick(nodes);
        if (guided) moves.follow(random_.pick(guides_));
        const auto move = kind < splits             ? moves.split(anchor, random_)
                          : kind < total - resplits ? moves.merge(anchor, random_)
                                                    : moves.resplit(anchor, random_);
        if (move && !accepts(*move)) moves.reject();
    }
}

}  // namespace wsbm
