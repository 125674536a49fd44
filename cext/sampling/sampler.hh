// The chain behind wsbm.sample: every exact move, on every level, in one sweep.
#pragma once

#include "sampling/merge_split.hh"
#include "sampling/repertoire.hh"

namespace wsbm {

// How many moves of each kind a sweep tries. None may depend on what those moves can change.
struct MoveRates {
    // For each node of level 0.
    double nodes = 0.2, pieces = 0.1, node_shortcuts = 0.4, piece_shortcuts = 0.15,
           differences = 0.1, splits = 0.004, resplits = 0.002, guided_splits = 0.006,
           guided_resplits = 0.001;
    // For each node of a higher level.
    double groups = 0.5, group_shortcuts = 1, upper_splits = 0.03, upper_resplits = 0.01;
};

class Sampler {
  public:
    // `guides` are plausible partitions of the nodes; the bounds are on the groups of level 0.
    Sampler(Partitions guides, size_t fewest_groups, size_t most_groups, uint64_t seed);

    // While it is learning, the chain adds to its repertoire, and is not exact.
    void run(Hierarchy& hierarchy, size_t sweeps, bool learning);

    MoveRates rates;

  private:
    struct LevelMoves {
        SingleNodeMoves singles;
        MergeSplitMoves groups, guided;
    };

    void sweep_nodes(Hierarchy& hierarchy, LevelMoves& moves, const std::vector<Node>& nodes);
    void sweep_groups(Hierarchy& hierarchy, size_t level, LevelMoves& moves,
                      const std::vector<Node>& nodes);
    void explore(const Hierarchy& hierarchy, size_t level, Node node, const Piece& piece,
                 SingleNodeMoves& moves);
    void follow(Hierarchy& hierarchy, const Stock<Shortcut>& shortcuts, double count);
    void follow(Hierarchy& hierarchy, const Shortcut& shortcut);
    void regroup(MergeSplitMoves& moves, const std::vector<Node>& nodes, double splits,
                 double resplits, bool guided = false);
    // Fills moving_.
    void choose(const Level& level, Node node, const Piece& piece);

    bool accepts(const Proposed& move) {
        return move.change - move.log_ratio < random_.exponential();
    }
    size_t rounded(double count) { return size_t(count + random_.uniform()); }

    Partitions guides_;
    ProposalSettings base_;
    Random random_;
    Repertoire repertoire_;
    double typical_groups_;
    bool learning_ = false;
    size_t learned_sweeps_ = 0;

    std::vector<Node> moving_;
    Parcel parcel_;
    Mover mover_;
};

}  // namespace wsbm
