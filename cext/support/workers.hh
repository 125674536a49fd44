#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace wsbm {

// The threads of one search. They start when first needed and end with it, so that nothing is
// shared between searches or left behind for a fork; OpenMP's pool hangs in a forked child.
class Workers {
  public:
    using Task = std::function<void(size_t item, size_t thread)>;

    explicit Workers(size_t count) : count_(std::max<size_t>(count, 1)) {}
    ~Workers();

    size_t count() const { return count_; }

    // Runs the task on items 0 to size − 1, with the caller as thread 0, and rethrows any error.
    void for_each(size_t size, const Task& task);

  private:
    void serve(size_t thread);
    void take_items(size_t thread);
    template <class Ready>
    void wait_until(Ready&& ready);
    void wake();

    size_t count_;
    std::vector<std::thread> threads_;
    std::mutex mutex_;
    std::condition_variable changed_;
    const Task* task_ = nullptr;  // null tells the threads to end
    size_t size_ = 0;
    std::exception_ptr error_;
    std::atomic<size_t> job_{0}, next_{0}, busy_{0};
};

}  // namespace wsbm
