#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "commands/core/arguments.hpp"

namespace dictum::commands {

/// Where a command's keys are among the words of a request, the command's name being word 0.
struct KeyPositions {
  /// Adds the positions of keys that only a look at the arguments can find.
  using Finder = void (*)(Words words, std::vector<std::size_t>& positions);

  /// Every `step`th word from `first` to `last`, which counts from the end if negative. None if `first` is 0.
  std::int8_t first = 0;
  std::int8_t last = 0;
  std::int8_t step = 0;
  /// If not 0, that word is a number, and that many keys follow it.
  std::int8_t countAt = 0;
  /// For the prefetch: the words from here on, at every `memberStep`th, name members of the first key's
  /// value.
  std::int8_t firstMember = 0;
  std::int8_t memberStep = 0;
  Finder finder = nullptr;

  constexpr KeyPositions withCountAt(std::int8_t position) const noexcept {
    KeyPositions result = *this;
    result.countAt = position;
    return result;
  }
  constexpr KeyPositions withFinder(Finder others) const noexcept {
    KeyPositions result = *this;
    result.finder = others;
    return result;
  }
  /// A step of 0 stands for one member alone.
  constexpr KeyPositions withMembers(std::int8_t from, std::int8_t every) const noexcept {
    KeyPositions result = *this;
    result.firstMember = from;
    result.memberStep = every;
    return result;
  }

  constexpr bool movable() const noexcept { return countAt != 0 || finder != nullptr; }

  /// Calls `visit` with each key's position. Returns false if a count of keys is no number, or too large.
  bool forEach(Words words, std::invocable<std::size_t> auto visit) const {
    if (first != 0) {
      const std::size_t end =
          last < 0 ? words.size() + 1 + last : std::min<std::size_t>(last + 1, words.size());
      for (std::size_t at = static_cast<std::uint8_t>(first); at < end; at += step) visit(at);
    }
    if (!movable()) [[likely]]
      return true;
    std::vector<std::size_t> found;
    if (finder) finder(words, found);
    for (const std::size_t at : found) visit(at);
    if (countAt == 0) return true;
    const std::size_t start = countAt + 1;
    const auto count = start <= words.size() ? store::parseInteger(words[countAt]) : std::nullopt;
    if (!count || static_cast<std::size_t>(*count) > words.size() - start) return false;
    for (std::size_t at = start; at < start + *count; ++at) visit(at);
    return true;
  }
};

inline constexpr KeyPositions noKeys{};
inline constexpr KeyPositions firstKey{1, 1, 1};
inline constexpr KeyPositions secondKey{2, 2, 1};
inline constexpr KeyPositions twoKeys{1, 2, 1};
inline constexpr KeyPositions allKeys{1, -1, 1};
inline constexpr KeyPositions allKeysButLast{1, -2, 1};
inline constexpr KeyPositions everyOtherKey{1, -1, 2};

}  // namespace dictum::commands
