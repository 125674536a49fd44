// Finds the hierarchy with the shortest description. docs/architecture.md explains the plan.
#pragma once

#include <memory>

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
    // `start` is compact, or empty to start from one group.
    Search(std::shared_ptr<const Network> network, const SearchSettings& settings,
           Partitions start);

    // A Heartbeat may stop it by throwing; best() is valid all the same.
    void run();

    // Compact, within the limits, and without the closing level.
    const Partitions& best() const { return best_; }
    double best_entropy() const { return best_entropy_; }
    // From 0 to 1.
    double progress() const { return progress_; }

  private:
    Hierarchy make_hierarchy(const Partitions& partitions) const;
    void offer(const Hierarchy& hierarchy);
    void grow(Hierarchy& hierarchy);
    void leap(Hierarchy& hierarchy);
    void refine(Hierarchy& hierarchy);
    void breathe(Hierarchy& hierarchy, int halvings, double heat);
    void settle(Hierarchy& hierarchy);
    void cool(Hierarchy& hierarchy, double temperature, int sweeps);
    void merge(Hierarchy& hierarchy);

    std::shared_ptr<const Network> network_;
    SearchSettings settings_;
    Partitions start_, best_;
    Context context_;
    double best_entropy_ = INFINITY, progress_ = 0;
};

}  // namespace wsbm
