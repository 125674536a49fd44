#include "search/pieces.hh"

#include "support/heartbeat.hh"

namespace wsbm {
namespace {

constexpr int kPasses = 3;

// Numbers the nodes of a group by their position in it, which keeps the work in cache.
std::vector<std::vector<Node>> cut_group(const Level& level, Group group, size_t largest,
                                         Random& random) {
    const Network& network = level.network();
    const std::vector<Node>& nodes = level.members(group);
    std::vector<uint32_t> starts = {0}, neighbours, order, piece_of;
    for (const Node node : nodes) {
        network.prefetch(nodes, order.size(), level.partition().data());
        Heartbeat::work(network.num_arcs(node) + 1);
        for (size_t i = 0; i < network.num_arcs(node); ++i)
            if (const Node end = network.neighbour(node, i);
                end != node && level.group_of(end) == group)
                neighbours.push_back(level.position(end));
        order.push_back(order.size());
        starts.push_back(neighbours.size());
    }
    piece_of = order;
    random.shuffle(order);
    std::vector<uint32_t> sizes(nodes.size(), 1), votes(nodes.size(), 0);
    for (int pass = 0; pass < kPasses; ++pass) {
        for (const uint32_t node : order) {
            Heartbeat::work(starts[node + 1] - starts[node] + 1);
            const uint32_t own = piece_of[node];
            uint32_t best = own;
            for (size_t i = starts[node]; i < starts[node + 1]; ++i) {
                const uint32_t piece = piece_of[neighbours[i]];
                ++votes[piece];
                if (piece != own && sizes[piece] >= largest) continue;
                if (votes[piece] > votes[best] || (votes[piece] == votes[best] && random() & 1))
                    best = piece;
            }
            for (size_t i = starts[node]; i < starts[node + 1]; ++i)
                votes[piece_of[neighbours[i]]] = 0;
            --sizes[own];
            ++sizes[piece_of[node] = best];
        }
    }
    std::vector<std::vector<Node>> pieces(nodes.size());
    for (size_t i = 0; i < nodes.size(); ++i)
        if (sizes[piece_of[i]] > 1) pieces[piece_of[i]].push_back(nodes[i]);
    pieces.erase(std::remove(pieces.begin(), pieces.end(), std::vector<Node>()), pieces.end());
    return pieces;
}

}  // namespace

Pieces cut_into_pieces(Context& context, const Hierarchy& hierarchy, size_t largest) {
    const IndexSet& groups = hierarchy[0].occupied();
    std::vector<std::vector<Node>> all;
    context.in_blocks(
        groups.size(), groups.size(),
        [&](size_t i, Scratch&, Random& random) {
            return cut_group(hierarchy[0], groups[i], largest, random);
        },
        [&](size_t, auto& found) {
            std::move(found.begin(), found.end(), std::back_inserter(all));
        });
    context.random.shuffle(all);
    Pieces pieces{{}, {0}};
    for (const std::vector<Node>& piece : all) {
        pieces.nodes.insert(pieces.nodes.end(), piece.begin(), piece.end());
        pieces.starts.push_back(pieces.nodes.size());
    }
    return pieces;
}

}  // namespace wsbm
