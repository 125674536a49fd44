#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <utility>

namespace wsbm {

// While one exists, long computations on its thread call `beat` about twenty times a second, at
// points where it may stop them by throwing.
class Heartbeat {
  public:
    explicit Heartbeat(std::function<void()> beat)
        : beat_(std::move(beat)), outer_(std::exchange(current_, this)) {}
    Heartbeat(const Heartbeat&) = delete;
    ~Heartbeat() { current_ = outer_; }

    // Reports work, in units of about one edge visited.
    static void work(size_t amount) {
        Heartbeat* const self = current_;
        if (self && (self->work_ += amount) > kWorkPerLook) self->look_at_clock();
    }

  private:
    using Clock = std::chrono::steady_clock;
    static constexpr size_t kWorkPerLook = 20000;

    void look_at_clock() {
        work_ = 0;
        if (Clock::now() - last_ < std::chrono::milliseconds(50)) return;
        beat_();
        last_ = Clock::now();
    }

    static inline thread_local Heartbeat* current_ = nullptr;

    std::function<void()> beat_;
    Heartbeat* outer_;
    size_t work_ = 0;
    Clock::time_point last_ = Clock::now();
};

}  // namespace wsbm
