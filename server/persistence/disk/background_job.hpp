#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>

#include "store/memory/heap.hpp"
#include "store/memory/publish_at_exit.hpp"

namespace dictum::server {

/// One job on a thread of its own, for steps on files that the loop must not wait for. The job fails by
/// throwing a `std::runtime_error`. The destructor waits for the thread.
class BackgroundJob {
 public:
  /// The thread calls `wake` when it is `done`.
  BackgroundJob(std::function<void()> job, std::function<void()> wake) {
    const auto work = [this, job = std::move(job), wake = std::move(wake)] {
      store::heap::publishAtThreadExit();
      attempt(job);
      done_ = true;
      store::heap::publish();
      wake();
    };
    if (!attempt([&] { thread_ = std::jthread(work); })) done_ = true;
  }

  bool done() const noexcept { return done_; }

  /// Waits for the end, and returns the cause if the job has failed.
  [[nodiscard]] std::optional<std::string> await() {
    if (thread_.joinable()) thread_.join();
    return failure_;
  }

 private:
  bool attempt(const std::function<void()>& step) {
    try {
      step();
      return true;
    } catch (const std::runtime_error& failure) {
      failure_ = failure.what();
      return false;
    }
  }

  std::optional<std::string> failure_;
  std::atomic<bool> done_ = false;
  std::jthread thread_;
};

}  // namespace dictum::server
