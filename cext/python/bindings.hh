// What the files that make up gt_wsbm._core share. gt_wsbm/_core.pyi describes the module.
#pragma once

#include "python/arrays.hh"
#include "support/heartbeat.hh"

namespace wsbm {

// Releases the GIL for its lifetime, but takes it back at each heartbeat to run Python's signal
// handlers and `beat`. An exception that they raise stops the computation.
class Unlocked {
  public:
    explicit Unlocked(std::function<void()> beat = {})
        : heartbeat_([this, beat] {
              PyEval_RestoreThread(thread_);
              const std::shared_ptr<void> release(nullptr,
                                                  [this](void*) { thread_ = PyEval_SaveThread(); });
              if (PyErr_CheckSignals() != 0) py::throw_error_already_set();
              if (beat) beat();
          }),
          thread_(PyEval_SaveThread()) {}
    ~Unlocked() { PyEval_RestoreThread(thread_); }

  private:
    Heartbeat heartbeat_;
    PyThreadState* thread_;
};

struct PyNetwork {
    std::shared_ptr<const Network> network;
};

// Twelve numbers: the four TermWeights of level 0, of the upper levels and of the closing one.
inline Objective read_objective(const py::object& weights) {
    const auto read = [&](int first) {
        const auto at = [&](int i) -> double { return py::extract<double>(weights[first + i]); };
        return TermWeights{at(0), at(1), at(2), at(3)};
    };
    return {read(0), read(4), read(8)};
}

void export_hierarchy();
void export_sampler();
void export_search();

}  // namespace wsbm
