#include "support/workers.hh"

#include <chrono>
#include <system_error>
#include <utility>

namespace wsbm {

Workers::~Workers() {
    task_ = nullptr;
    ++job_;
    wake();
    for (std::thread& thread : threads_) thread.join();
}

void Workers::wake() {
    std::lock_guard<std::mutex> lock(mutex_);
    changed_.notify_all();
}

// Jobs follow each other within microseconds, sooner than a sleeping thread wakes.
template <class Ready>
void Workers::wait_until(Ready&& ready) {
    const auto patience = std::chrono::steady_clock::now() + std::chrono::milliseconds(1);
    while (!ready() && std::chrono::steady_clock::now() < patience) std::this_thread::yield();
    if (ready()) return;
    std::unique_lock<std::mutex> lock(mutex_);
    changed_.wait(lock, ready);
}

void Workers::take_items(size_t thread) {
    const size_t chunk = 1 + size_ / (16 * count_);
    try {
        for (size_t first; (first = next_.fetch_add(chunk)) < size_;)
            for (size_t item = first; item < std::min(first + chunk, size_); ++item)
                (*task_)(item, thread);
    } catch (...) {
        next_ = size_;
        std::lock_guard<std::mutex> lock(mutex_);
        if (!error_ || thread == 0) error_ = std::current_exception();
    }
}

void Workers::serve(size_t thread) {
    for (size_t done = 0;; ++done) {
        wait_until([&] { return job_ > done; });
        if (!task_) return;
        take_items(thread);
        if (--busy_ == 0) wake();
    }
}

void Workers::for_each(size_t size, const Task& task) {
    if (count_ == 1 || size <= 1) {
        for (size_t item = 0; item < size; ++item) task(item, 0);
        return;
    }
    try {
        while (job_ == 0 && threads_.size() + 1 < count_)
            threads_.emplace_back(&Workers::serve, this, threads_.size() + 1);
    } catch (const std::system_error&) {
        // The result does not depend on the number of threads, so go on with those there are.
    }
    task_ = &task;
    size_ = size;
    next_ = 0;
    busy_ = threads_.size();
    ++job_;
    wake();
    take_items(0);
    wait_until([&] { return busy_ == 0; });
    if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
}

}  // namespace wsbm
