// Finds the hierarchy with the shortest description. docs/architecture.md explains the plan.
#pragma once

#include <map>
#include <optional>
#include <string_view>

#include "search/context.hh"

namespace wsbm {

struct SearchSettings {
    Objective objective;
    bool nested = true;
    GroupLimits limits;
    double effort = 1;  // scales the time spent on refinement
    uint64_t seed = 0;
    size_t threads = 1;
    Schedule schedule = {};
};

// What one kind of step took and gained in one phase. All gains add up to the search's.
struct StepCount {
    size_t calls = 0;
    double seconds = 0, gain = 0;
};
using StepCounts = std::map<std::pair<std::string_view, std::string_view>, StepCount>;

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
    const StepCounts& steps() const { return steps_; }

  private:
    template <class Step>
    double count(std::string_view name, Step&& step);
    void offer(const Hierarchy& hierarchy);
    void restore(const Partitions& partitions, double change);
    size_t num_groups() const { return (*hierarchy_)[0].num_groups(); }

    void grow();
    void anneal_many_groups();
    void refine();

    void halve_and_settle(int halvings, double heat);
    void settle();
    void cool(const Cooling& cooling);
    void merge();

    std::shared_ptr<const Network> network_;
    SearchSettings settings_;
    Partitions start_, best_;
    Context context_;
    const Schedule& schedule_ = context_.schedule;
    std::optional<Hierarchy> hierarchy_;  // the one being worked on
    std::string_view phase_;
    StepCounts steps_;
    double best_entropy_ = INFINITY, progress_ = 0;
};

}  // namespace wsbm
