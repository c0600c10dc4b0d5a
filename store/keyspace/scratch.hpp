#pragma once

#include <cstddef>
#include <memory>
#include <utility>

#include "store/keyspace/environment.hpp"

namespace dictum::store {

/// Frees buffers that come to `bytes`: on the reclaimer's thread, if that would be a pause.
template <class Buffers>
void freeBuffers(Reclaimer& reclaimer, Buffers buffers, std::size_t bytes) {
  constexpr std::size_t quickToFree = std::size_t{2} << 20;
  if (bytes > quickToFree) reclaimer.discard(std::make_shared<Buffers>(std::move(buffers)));
}

/// A local variable of a command that may grow so large that freeing it would be a pause. In a job that has
/// taken more than a slice, it is freed on the reclaimer's thread.
template <class T>
class Scratch {
 public:
  explicit Scratch(Pacer& pacer, auto&&... arguments)
      : pacer_(pacer), value_(std::forward<decltype(arguments)>(arguments)...) {}
  explicit Scratch(Environment& environment, auto&&... arguments)
      : Scratch(environment.pacer, std::forward<decltype(arguments)>(arguments)...) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    if (pacer_.hasYielded()) [[unlikely]]
      pacer_.discard(std::make_shared<T>(std::move(value_)));
  }

  T& operator*() noexcept { return value_; }
  T* operator->() noexcept { return &value_; }
  const T& operator*() const noexcept { return value_; }
  const T* operator->() const noexcept { return &value_; }

 private:
  Pacer& pacer_;
  T value_;
};

}  // namespace dictum::store
