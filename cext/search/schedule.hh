// The numbers that steer a search, and why. Temperatures and margins are in nats.
#pragma once

#include <cstddef>

namespace wsbm {

// Sweeps at a temperature that falls evenly to 0.
struct Cooling {
    double temperature;
    int sweeps;

    Cooling times(double heat) const { return {heat * temperature, sweeps}; }
};

struct Schedule {
    // Sizes. An edge is two arcs.
    size_t tiny_arcs = 4000;  // few nodes get stuck more but cost little: restart to fill this,
    double most_starts = 6, most_start_effort = 3;  // until longer refinement pays better
    size_t small_arcs = 6000;    // below it, rounds are cheap enough to have more
    size_t large_arcs = 100000;  // from it on, a block of work is worth handing to threads
    size_t huge_nodes = 30000;   // from it on, the nodes outgrow the cache and each gets less care

    // Growing.
    Cooling after_halving{1.5, 4};     // just above 1, where nodes cross a poor cut but groups hold
    Cooling after_huge_halving{0, 3};  // so many nodes make a cut good without heat
    double least_growth = 1.1;         // of the number of groups; less means the cuts were undone
    size_t few_groups = 8;             // with fewer, halving twice in a row is cheap enough to try

    // Merging.
    int merge_passes = 3;       // a merge can make another pay, but seldom a long chain of them
    double forced_share = 0.8;  // of the groups, left by one forced step; then its ranks are stale
    int forced_stalls = 20;     // candidates are drawn at random, so one empty step proves nothing

    // Annealing many groups, which costs several searches.
    size_t many_groups = 16, least_group_size = 12;  // smaller groups only fit noise
    int most_halvings = 6;                           // groups that melt would be halved for ever
    Cooling between_halvings{1.35, 12}, long_anneal{1.35, 30};  // faint groups form slowly
    int merging_anneals = 2;                                    // each merge frees nodes to move
    double annealed_arcs = 5e5;                                 // the most, per unit of effort
    // From the first effort on it checks a verdict of one group, from the second any of few groups.
    // A search that follows a refit of shapes has half the effort, and must still reach these.
    double effort_to_doubt_one = 0.5, effort_to_doubt_few = 4;

    // Refining. Rounds and patience are per unit of effort.
    int rounds = 4, small_rounds = 8, large_dense_rounds = 6;  // dense networks gain for longer
    double patience = 1, dense_patience = 3;  // rounds that may miss; hotter ones miss more often
    double least_gain_per_arc = 5e-4;         // a large network's round that gains less is a miss
    double degree_per_heat = 20;  // the more edges a node has, the more heat it takes to loosen it,
    double groups_per_heat = 2;   // but a few groups would only melt
    double dense_heat = 2;        // above it, a round cools twice: from its heat, then as usual
    Cooling in_round{1.2, 8};     // milder than after halving, to keep what was found
    Cooling last{0, 2};           // leaves no node with an obvious move

    // Sweeps.
    int sweeps_per_piece_sweep = 3;  // cutting pieces costs about as much as a sweep
    size_t least_piece_limit = 3, piece_doublings = 4;  // cliques come in all sizes: 3 to 24 nodes
    size_t targets = 7, huge_targets = 4, upper_targets = 3;  // upper ones are scored exactly
    double nested_margin = 2, flat_margin = 0.5;  // how far the screen may miss the upper levels
    size_t blocks = 32, most_block = 1024;  // a small share of the nodes, so few verdicts go stale

    // Resting. A node's slack is how far it was from moving; it wears off as its groups change.
    float slack_kept = 0.7f, slack_lost = 0.5f;  // per sweep
    float slack_per_neighbour = 4;               // about what one edge is worth
    double most_slack = 1e3;                     // so that each node wakes within 15 sweeps
    double restless_slack = 6;  // times 1 + temperature; with more, under 1 in 400 would move

    // The shortlist.
    size_t listed = 3, unlisted = 1, upper_listed = 3, upper_unlisted = 0, merge_listed = 6,
           merge_unlisted = 3;
    size_t cells_per_arc = 16, most_cells = 1 << 19;

    // Likely destinations at level 0.
    double neighbour_share = 0.7;  // of the last kind of try; the rest reach groups of like degree,
    size_t degree_doublings = 6;   // up to 64 ranks away, to which no edge need lead
    int last_tries = 4;            // for a node whose neighbours are all in its own group
};

}  // namespace wsbm
