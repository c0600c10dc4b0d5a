#pragma once

#include <memory>
#include <utility>

#include "store/keyspace/environment.hpp"

namespace dictum::store {

/// A local variable of a command that may grow so large that freeing it would be a pause. In a job that has
/// taken more than a slice, it is freed on the reclaimer's thread.
template <class T>
class Scratch {
 public:
  explicit Scratch(Environment& environment, auto&&... arguments)
      : environment_(environment), value_(std::forward<decltype(arguments)>(arguments)...) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    if (environment_.pacer.hasYielded()) [[unlikely]]
      environment_.reclaimer.discard(std::make_shared<T>(std::move(value_)));
  }

  T& operator*() noexcept { return value_; }
  T* operator->() noexcept { return &value_; }
  const T& operator*() const noexcept { return value_; }
  const T* operator->() const noexcept { return &value_; }

 private:
  Environment& environment_;
  T value_;
};

}  // namespace dictum::store
