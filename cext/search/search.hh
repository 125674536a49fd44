// Finds the hierarchy with the shortest description. docs/architecture.md explains the plan.
#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <string_view>

#include "search/steps.hh"

namespace wsbm {

struct SearchSettings {
    Objective objective;
    bool nested = true;
    GroupLimits limits;
    double effort = 1;  // scales the time spent on refinement
    uint64_t seed = 0;
    size_t threads = 1;
    std::optional<Schedule> schedule = {};  // by default, the one for the network's size
};

// What one kind of step took and gained in one phase. All gains add up to the search's.
struct StepCount {
    size_t calls = 0;
    double seconds = 0, gain = 0;
};
using StepCounts = std::map<std::pair<std::string_view, std::string_view>, StepCount>;

// When, in seconds from its start, a search had found a description of this length.
struct Record {
    double seconds, entropy;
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
    const StepCounts& steps() const { return steps_; }
    const std::vector<Record>& records() const { return records_; }

  private:
    using Clock = std::chrono::steady_clock;
    double seconds() const {
        return std::chrono::duration<double>(Clock::now() - started_).count();
    }

    // Runs a step on the hierarchy, counts it, and returns its change.
    template <class Step>
    double count(std::string_view name, Step&& step) {
        const double start = seconds(), change = step(context_, *hierarchy_);
        StepCount& count = steps_[{phase_, name}];
        count.calls += 1;
        count.seconds += seconds() - start;
        count.gain -= change;
        return change;
    }
    void offer(const Hierarchy& hierarchy);
    void restore(const Partitions& partitions, double change);
    size_t num_groups() const { return (*hierarchy_)[0].num_groups(); }

    void set_prices();
    void move_nodes(double temperature);
    void move_pieces(double temperature);
    void cool(const Cooling& cooling);
    double merge_once();
    void merge();
    void force_merges(size_t goal);
    void halve(Cuts cuts);
    void refine_upper();
    void retry_upper();

    // In grow.cc.
    void follow_clear_cuts();
    void grow();
    void anneal_many_groups();
    bool has_large_groups() const;
    void redraw_halves();
    void settle();

    // In refine.cc.
    void refine();
    void regrow();
    void anneal(const Round& round, int stages);
    void recombine(const Partitions& kept, double kept_entropy);

    std::shared_ptr<const Network> network_;
    SearchSettings settings_;
    Partitions start_, best_;
    Context context_;
    const Schedule& schedule_ = context_.schedule;
    std::optional<Hierarchy> hierarchy_;  // the one being worked on
    std::string_view phase_;
    StepCounts steps_;
    Clock::time_point started_;
    std::vector<Record> records_;
    size_t piece_pause_ = 0, piece_pause_left_ = 0;
    bool has_no_clear_cut_ = false;
    double best_entropy_ = INFINITY, progress_ = 0;
};

}  // namespace wsbm
