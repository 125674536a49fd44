#include <numeric>

#include "search/steps.hh"
#include "search/tune.hh"

namespace wsbm {
namespace {

// Sets of nodes, each within one group when it was made.
struct Pieces {
    std::vector<Node> nodes;
    std::vector<uint32_t> starts;  // empty if each node is a piece

    size_t size() const { return starts.empty() ? nodes.size() : starts.size() - 1; }
    const Node* first(size_t i) const { return &nodes[starts.empty() ? i : starts[i]]; }
    size_t count(size_t i) const { return starts.empty() ? 1 : starts[i + 1] - starts[i]; }
};

struct Verdict {
    Choice choice;
    double threshold = 0;  // the change below which the move is made
    bool passes = false;
};

double sweep(Context& context, Hierarchy& hierarchy, size_t index, const Pieces& pieces,
             double temperature) {
    const Level& level = hierarchy[index];
    const size_t block = context.is_large && index == 0
                             ? std::clamp<size_t>(hierarchy.network().num_nodes() / 32, 1, 1024)
                             : 1;
    const auto empties = [&](const Parcel& parcel) {
        return parcel.nodes().size() == level.size(parcel.origin());
    };
    const auto judge = [&](size_t i, Scratch& scratch, Random& random) {
        Verdict verdict;
        scratch.parcel.gather(hierarchy, index, pieces.first(i), pieces.count(i));
        verdict.choice = context.choose(hierarchy, scratch, index ? T(uc, 4) : T(nc, 3), random);
        if (verdict.choice.target == kNone) return verdict;
        verdict.threshold = temperature > 0 ? temperature * random.exponential() : -kNegligible;
        const double margin = index ? 0 : hierarchy.depth() > 1 ? T(margin, 4) : T(fmargin, 0.5);
        if (verdict.choice.score < verdict.threshold + margin || empties(scratch.parcel)) {
            verdict.choice.score =
                scratch.mover.plan(hierarchy, scratch.parcel, verdict.choice.target);
            verdict.passes = verdict.choice.score < verdict.threshold;
        }
        return verdict;
    };
    double total = 0;
    context.in_blocks(pieces.size(), block, judge, [&](size_t i, const Verdict& verdict) {
        const auto [target, score] = verdict.choice;
        const Node node = *pieces.first(i);
        if (index == 0 && pieces.starts.empty())
            context.slack[node] = std::min(std::abs(score), 1e3);
        if (target == kNone || level.size(target) == 0) return;
        if (index == 0)
            context.remember(hierarchy, node, verdict.passes ? level.group_of(node) : target);
        if (!verdict.passes) return;
        Scratch& scratch = context.scratch();
        double change = score;
        if (block > 1) {
            scratch.parcel.gather(hierarchy, index, pieces.first(i), pieces.count(i));
            change = scratch.mover.plan(hierarchy, scratch.parcel, target);
        }
        if (change >= verdict.threshold) return;
        if (empties(scratch.parcel) && !context.may_empty_group(level)) return;
        scratch.mover.commit(hierarchy, scratch.parcel);
        total += change;
        if (index > 0) return;
        const Network& network = hierarchy.network();
        for (const Node moved : scratch.parcel.nodes())
            for (size_t a = 0; a < network.num_arcs(moved); ++a) {
                const Node end = end_of(network.arcs(moved)[a]);
                context.slack[end] -= T(wake, 4);
            }
    });
    return total;
}

// Joins each lone node to the piece of its group that holds most of its neighbours.
Pieces cut_into_pieces(const Hierarchy& hierarchy, size_t largest, Random& random) {
    const Network& network = hierarchy.network();
    const Level& level = hierarchy[0];
    std::vector<Node> order(network.num_nodes());
    std::iota(order.begin(), order.end(), 0);
    std::vector<uint32_t> piece_of = order, sizes(order.size(), 1), votes(order.size(), 0);
    random.shuffle(order);
    for (int pass = 0; pass < T(lp, 3); ++pass) {
        for (const Node node : order) {
            const Arc *first = network.arcs(node), *last = first + network.num_arcs(node);
            const uint32_t own = piece_of[node];
            uint32_t best = own;
            for (const Arc* arc = first; arc != last; ++arc) {
                const Node end = end_of(*arc);
                if (end == node || level.group_of(end) != level.group_of(node)) continue;
                const uint32_t piece = piece_of[end];
                ++votes[piece];
                if (piece != own && sizes[piece] >= largest) continue;
                if (votes[piece] > votes[best] ||
                    (votes[piece] == votes[best] && random.chance(0.5)))
                    best = piece;
            }
            for (const Arc* arc = first; arc != last; ++arc) votes[piece_of[end_of(*arc)]] = 0;
            --sizes[own];
            ++sizes[piece_of[node] = best];
        }
    }
    Pieces pieces;
    pieces.starts.push_back(0);
    for (const uint32_t piece : order) {
        if (sizes[piece] < 2) continue;
        votes[piece] = pieces.starts.back();
        pieces.starts.push_back(votes[piece] + sizes[piece]);
    }
    pieces.nodes.resize(pieces.starts.back());
    for (const Node node : order)
        if (sizes[piece_of[node]] >= 2) pieces.nodes[votes[piece_of[node]]++] = node;
    return pieces;
}

}  // namespace

double sweep_nodes(Context& context, Hierarchy& hierarchy, size_t level, double temperature) {
    if (hierarchy[level].num_groups() == 1) return 0;
    Pieces pieces{hierarchy.nodes(level), {}};
    if (level == 0) {
        const auto rests = [&](Node node) {
            float& slack = context.slack[node];
            slack = slack * T(decay, 0.7) - T(dsub, 0.5);
            return slack > T(reach, 2) * (1 + temperature);
        };
        auto& nodes = pieces.nodes;
        nodes.erase(std::remove_if(nodes.begin(), nodes.end(), rests), nodes.end());
    }
    context.random.shuffle(pieces.nodes);
    return sweep(context, hierarchy, level, pieces, temperature);
}

double sweep_pieces(Context& context, Hierarchy& hierarchy, double temperature) {
    if (hierarchy[0].num_groups() == 1) return 0;
    const size_t largest = size_t{3} << context.random.below(T(pl, 4));
    return sweep(context, hierarchy, 0, cut_into_pieces(hierarchy, largest, context.random),
                 temperature);
}

}  // namespace wsbm
