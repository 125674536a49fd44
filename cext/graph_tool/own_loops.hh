// Stand-ins for graph-tool's Metropolis-Hastings and Gibbs loops, for the chains of chains.cc.
#pragma once

#include <algorithm>
#include <tuple>

#include "support/random.hh"

namespace wsbm {

// The change of the description length, the attempts and the moves.
using Counts = std::tuple<double, size_t, size_t>;

// Calls `visit` on get_N() nodes in each sweep. A deterministic order turns round after each.
template <class Chain, class Visit>
void visit_nodes(Chain& chain, Random& random, Visit&& visit) {
    auto& nodes = chain.get_vlist();
    const bool in_turn = chain.is_sequential(), keeps_order = chain.is_deterministic();
    for (size_t sweep = 0; sweep < chain.get_niter(); ++sweep) {
        if (in_turn && !keeps_order) random.shuffle(nodes);
        for (size_t i = 0; i < chain.get_N(); ++i) visit(in_turn ? nodes[i] : random.pick(nodes));
        if (in_turn && keeps_order) std::reverse(nodes.begin(), nodes.end());
    }
}

template <class Chain>
Counts own_metropolis_loop(Chain& chain, Random& random) {
    double total = 0;
    size_t attempts = 0, moves = 0;
    const double beta = chain.get_beta();
    visit_nodes(chain, random, [&](auto node) {
        if (chain.skip_node(node)) return;
        chain.move_proposal(node, random);
        if (!chain.pending) return;
        const size_t size = chain.pending->nodes_moved;
        const auto [change, log_ratio] = chain.virtual_move_dS(node, 0);
        attempts += size;
        if (std::isinf(beta) ? change < 0 : random.exponential() > beta * change - log_ratio) {
            chain.perform_move(node, 0);
            total += change;
            moves += size;
        }
        chain.step(node, 0);
    });
    return {total, attempts, moves};
}

template <class Chain>
Counts own_gibbs_loop(Chain& chain, Random& random) {
    double total = 0;
    size_t attempts = 0, moves = 0;
    const double beta = chain.get_beta();
    visit_nodes(chain, random, [&](auto node) {
        // With Gumbel noise on each, the least cost is a draw from the conditional distribution.
        double least = INFINITY, chosen_change = 0;
        size_t chosen = 0;
        for (const size_t place : chain.get_moves(node)) {
            ++attempts;
            const double change = chain.virtual_move_dS(node, place, random);
            const double cost =
                std::isinf(beta) ? change : beta * change + std::log(random.exponential());
            if (cost < least) least = cost, chosen = place, chosen_change = change;
        }
        if (chosen == chain.node_state(node)) return;
        chain.perform_move(node, chosen);
        total += chosen_change;
        ++moves;
    });
    return {total, attempts, moves};
}

}  // namespace wsbm
