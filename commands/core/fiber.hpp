#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

namespace dictum::commands {

/// A stack on which a function can stop halfway, at any depth of calls, and go on later. It runs only inside
/// `resume`, on the caller's thread. One fiber serves one function after another.
///
/// Invariant: it is idle when it is destroyed, so nothing on its stack is left undestroyed.
class Fiber {
 public:
  static constexpr std::size_t stackBytes = std::size_t{256} << 10;

  Fiber();
  ~Fiber();

  /// It must be idle. `body` must not throw.
  void assign(std::function<void()> body);
  /// Runs the function until it yields or returns.
  void resume();
  /// For the function: makes `resume` return.
  void yield();
  /// Whether it has no function, or that has returned.
  bool idle() const noexcept { return !body_; }

 private:
  struct Context;
  struct Machine;

  static void enter(unsigned high, unsigned low) noexcept;

  std::unique_ptr<Machine> machine_;
  std::function<void()> body_;
};

/// Keeps a few idle fibers, since making one takes system calls.
class FiberPool {
 public:
  /// A fiber that runs `body` when it is resumed.
  std::unique_ptr<Fiber> take(std::function<void()> body) {
    if (spare_.empty()) spare_.push_back(std::make_unique<Fiber>());
    std::unique_ptr<Fiber> fiber = std::move(spare_.back());
    spare_.pop_back();
    fiber->assign(std::move(body));
    return fiber;
  }
  void giveBack(std::unique_ptr<Fiber> fiber) {
    if (spare_.size() < mostSpare) spare_.push_back(std::move(fiber));
  }

 private:
  static constexpr std::size_t mostSpare = 2;

  std::vector<std::unique_ptr<Fiber>> spare_;
};

}  // namespace dictum::commands
