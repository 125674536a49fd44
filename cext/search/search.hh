// Finds the hierarchy with the shortest description.
#pragma once

#include <memory>
#include <optional>

#include "search/context.hh"

namespace wsbm {

struct SearchSettings {
    Objective objective;
    bool nested = true;
    GroupLimits limits;
    double effort = 1;  // scales the time spent on refinement
    uint64_t seed = 0;
    size_t threads = 1;
};

class Search {
  public:
    // `start`, if not empty, is refined instead of starting afresh.
    Search(std::shared_ptr<const Network> network, const SearchSettings& settings,
           Partitions start);

    // A Heartbeat may stop it by throwing; best() is valid all the same.
    void run();

    // Compact, and without the closing level.
    const Partitions& best() const { return best_; }
    double best_entropy() const { return best_entropy_; }
    // From 0 to 1.
    double progress() const { return progress_; }

  private:
    bool within_limits(size_t groups) const;
    Hierarchy make_hierarchy(const Partitions& partitions) const;
    std::vector<Partition> climb_down(const Partition& start);
    Hierarchy choose_rung(const std::vector<Partition>& rungs);
    void refine(Hierarchy& hierarchy);
    void offer(const Hierarchy& hierarchy);

    std::shared_ptr<const Network> network_;
    SearchSettings settings_;
    Partitions start_, best_;
    Context context_;
    double best_entropy_ = INFINITY, progress_ = 0;
};

}  // namespace wsbm
