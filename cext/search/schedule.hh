// The numbers that steer a search, and why. Temperatures and margins are in nats.
#pragma once

#include <array>
#include <cstddef>

namespace wsbm {

// Sweeps at a temperature that falls evenly to 0.
struct Cooling {
    double temperature;
    int sweeps;
};

// A kind of round of refinement.
struct Round {
    enum { as_it_is, halved, regrown } start;
    double temperature;
    int stages;       // each a few sweeps at one temperature
    double unmerged;  // the share of the stages that pass before groups may merge
};

// How many destinations to try: the shortlist's best, and some drawn at random besides; or only
// drawn ones if the shortlist cannot judge. A fraction is a chance.
struct Breadth {
    size_t listed;
    double unlisted;
    size_t drawn;
};

// The defaults suit a network of middling size.
struct Schedule {
    static Schedule for_size(size_t nodes, size_t arcs);

    // Sizes. An edge is two arcs.
    size_t tiny_arcs = 4000;  // few nodes get stuck more but cost little: restart to fill this,
    double most_starts = 6, most_start_effort = 3;  // until longer refinement pays better
    size_t few_groups = 8;  // with fewer, trying each thing twice is cheap enough

    // Cutting. A contrast needs some multiple of ln(nodes) steps to rise from a random start.
    double steps_per_log = 1.2, few_steps_per_log = 2.5;
    double directions_apart = 0.7;  // the chance; most directed networks tell in from out
    double promising_cost = 0.5;    // per node; a cut through noise costs 0.7 to 0.9
    bool prices_all_cuts = true;    // or only the clearest: each takes a pass over its edges

    // Following clear cuts, for as long as each pair's parameters rest on many edges.
    double least_arcs_per_pair = 40, least_redrawn_size = 20;
    double redraw_temperature = 0.8;  // at 1, a cut that is only partly right melts
    int least_redraws = 4, most_redraws = 8;
    double least_redraw_gain = 0.03;  // per node
    double most_moved_singly = 0.08;  // of the nodes; for more, summing all pairs anew is quicker
    Cooling after_clear_cuts{0.8, 3};

    // Growing.
    Cooling after_halving{1.5, 4};  // just above 1, where nodes cross a poor cut but groups hold
    double least_growth = 1.1;      // of the number of groups; less means the cuts were undone
    bool halves_all_groups = true;  // or, once there are many, only those with a promising cut
    double sure_gain = 0.5;         // per node; after such a halving, nothing would merge

    // Merging.
    int merge_passes = 3;  // a merge can make another pay, but seldom a long chain of them
    size_t merge_failures = 3, groups_per_failure = 16;  // in a row; later ones rank worse still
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

    // Refining. Which kind of round pays differs between networks, so each gets a turn, and then
    // the one that has gained most for its cost.
    std::array<Round, 5> rounds{{{Round::as_it_is, 1.6, 7, 0.5},
                                 {Round::halved, 1.4, 4, 0},
                                 {Round::regrown, 1.4, 4, 0.5},
                                 {Round::as_it_is, 2.4, 7, 0.3},
                                 {Round::halved, 1.2, 3, 0.6}}};
    double forgiveness = 0.2;     // of each round's yield, added to the other kinds'
    double regrown_share = 0.35;  // of the groups; two halvings then overshoot a little
    int regrowing_merges = 4;     // one step merges at most half of the groups
    Cooling while_regrowing{0.8, 3};
    bool always_merges_siblings = false;      // or only after a round that halves
    double setting_temperature = 0.4;         // below it, hardly a node moves uphill
    Cooling after_round{0.4, 2}, last{0, 2};  // leave no node with an obvious move
    int stages_per_upper_refinement = 3, rounds_per_upper_retry = 3;  // each costs a few sweeps
    // In stages, per unit of effort. Rounds get longer, and more, with the effort's square root.
    double budget = 40, cost_of_round = 2;
    double cost_of_pair = 1.5;  // in arcs, on each level that has another above it
    double round_length = 1;    // multiplies the stages
    // The search ends after so many rounds in a row that gain less than this.
    double patience = 5;
    double least_gain = 0.5, least_gain_per_arc = 5e-4;
    size_t arcs_per_retried_pair = 500, last_upper_retries = 4;  // next to free on a large network

    // Heat multiplies a parcel's temperature: the more edges it has, the more it takes to loosen
    // it.
    double degree_per_heat = 20, heat_exponent = 0.7;
    double groups_per_heat = 2;  // but a few groups would only melt

    // Sweeps.
    int sweeps_per_piece_sweep = 3;  // cutting pieces costs about as much as a sweep
    size_t least_piece_limit = 3, piece_doublings = 4;  // cliques come in all sizes: 3 to 24 nodes
    double idle_piece_change = 0;  // per arc; after less, sweeps of pieces pause
    Breadth of_nodes{1, 0.25, 7}, of_merges{4, 2, 0};
    Breadth of_upper_nodes{2, 0, 3}, of_upper_merges{2, 0, 4};  // these are scored exactly
    double nested_margin = 1, flat_margin = 0.5;  // how far the screen may miss the upper levels
    bool streams_nodes = false;     // in their stored order and prefetched, or else shuffled
    bool judges_in_blocks = false;  // on threads, or else one move at a time
    size_t blocks = 32, most_block = 1024;  // a small share of the nodes, so few verdicts go stale

    // Resting. A node's slack is how far it was from moving; it wears off as its groups change.
    float slack_kept = 0.7f, slack_lost = 0.5f;  // per sweep
    float slack_per_neighbour = 2;               // about what one edge is worth
    double most_slack = 1e3;                     // so that each node wakes within 15 sweeps
    double restless_slack = 2;                   // times 1 + temperature; with more, few would move

    // The shortlist's table should cost less to fill than a sweep, and stay in the cache.
    size_t cells_per_arc = 16, cells_per_pair = 128, most_cells = 1 << 19;
    size_t least_listed_groups = 6;  // fewer are all screened

    // Likely destinations at level 0.
    double neighbour_share = 0.7;  // of the last kind of try; the rest reach groups of like degree,
    size_t degree_doublings = 6;   // up to 64 ranks away, to which no edge need lead
    int last_tries = 4;            // for a node whose neighbours are all in its own group
};

inline Schedule Schedule::for_size(size_t nodes, size_t arcs) {
    Schedule s;
    if (arcs < 6000) s.budget *= 2;  // rounds are cheap
    if (arcs >= 100000) {            // a block of work is worth handing to threads
        s.judges_in_blocks = true;
        s.least_redraws = 1;
        s.patience = 2;
        s.idle_piece_change = 1e-3;  // less means that the network has no cliques
    }
    if (nodes >= 30000) {  // the nodes outgrow the cache, and each gets less care
        s.streams_nodes = true;
        s.of_nodes = {1, 0.7, 4};
        s.few_steps_per_log = s.steps_per_log;
        s.prices_all_cuts = s.halves_all_groups = false;
        // So many nodes make a cut good without heat.
        s.redraw_temperature = 0;
        s.after_clear_cuts = {0, 2};
        s.after_halving = {0, 3};
        s.always_merges_siblings = true;
        s.round_length = 0.14;
        s.patience = 1;
        s.least_gain_per_arc = 3e-3;
        s.last.sweeps = 0;
    }
    return s;
}

}  // namespace wsbm
