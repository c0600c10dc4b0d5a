#pragma once

#include <cstddef>
#include <random>

#include "store/keyspace/environment.hpp"

namespace dictum::store {

/// Any index below `size`, which is not 0.
inline std::size_t drawIndex(std::size_t size, Random& random) noexcept {
  return std::uniform_int_distribution<std::size_t>(0, size - 1)(random);
}

/// Chooses `wanted` of `size` items in one pass over them, every such choice being equally likely.
class Choice {
 public:
  Choice(std::size_t wanted, std::size_t size, Random& random) noexcept
      : wanted_(wanted), unseen_(size), random_(random) {}

  /// Whether the next item is among the chosen.
  bool takesNext() noexcept {
    const bool taken = wanted_ > 0 && drawIndex(unseen_--, random_) < wanted_;
    if (taken) --wanted_;
    return taken;
  }

 private:
  std::size_t wanted_;
  std::size_t unseen_;
  Random& random_;
};

}  // namespace dictum::store
