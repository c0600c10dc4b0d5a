#pragma once

#include <cstddef>
#include <functional>
#include <memory>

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

}  // namespace dictum::commands
