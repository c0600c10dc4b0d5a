#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "commands/core/arguments.hpp"
#include "commands/core/key_use.hpp"

namespace dictum::commands {

/// A run of keys that a command uses in the same way, as COMMAND INFO describes it to cluster clients.
struct KeySpec {
  enum class Search : std::uint8_t {
    /// Keys from word `index` on.
    Range,
    /// Keys behind `keyword`, which is looked for from word `index` on; backwards if that is negative.
    Keyword,
    /// A number at word `index`, and then that many keys.
    Counted,
    /// Only COMMAND GETKEYS can tell.
    Unknown,
  };

  Search search;
  KeyUse use;
  int index = 0;
  std::string_view keyword;
  /// The last key: its distance from the first, or from the request's end if negative.
  int last = 0;
  int step = 1;
  /// If 2, only the first half of those words are keys.
  int limit = 0;
};

/// Which arguments name channels that a user must be allowed. Leaving a channel needs no permission.
enum class Channels : std::uint8_t { None, First, All, Patterns };

/// Where a command's keys are among the words of a request, the command's name being word 0, and what it does
/// to each.
struct KeyPositions {
  /// Adds the positions of keys that only a look at the arguments can find.
  using Finder = void (*)(Words words, std::vector<std::size_t>& positions);
  /// The use of the first key, for a command whose options decide it.
  using UseFinder = KeyUse (*)(Words words);
  /// The word that names the database in which the last key is written, or 0 if that is the client's.
  using DatabaseFinder = std::size_t (*)(Words words);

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
  /// Of the first key and of the others. Where a row does not say, the table fills in the most that the
  /// command's flags allow.
  KeyUse firstUse = 0;
  KeyUse otherUse = 0;
  Channels channels = Channels::None;
  Finder finder = nullptr;
  /// Describes the keys that `finder` adds.
  std::span<const KeySpec> finderSpecs;
  UseFinder useFinder = nullptr;
  DatabaseFinder databaseFinder = nullptr;

  constexpr KeyPositions usedTo(KeyUse all) const noexcept { return usedTo(all, all); }
  constexpr KeyPositions usedTo(KeyUse ofFirst, KeyUse ofOthers) const noexcept {
    KeyPositions result = *this;
    result.firstUse = ofFirst;
    result.otherUse = ofOthers;
    return result;
  }
  constexpr KeyPositions withUseFrom(UseFinder options) const noexcept {
    KeyPositions result = *this;
    result.useFinder = options;
    return result;
  }
  constexpr KeyPositions withDatabaseFrom(DatabaseFinder options) const noexcept {
    KeyPositions result = *this;
    result.databaseFinder = options;
    return result;
  }
  constexpr KeyPositions withChannels(Channels which) const noexcept {
    KeyPositions result = *this;
    result.channels = which;
    return result;
  }
  constexpr KeyPositions withCountAt(std::int8_t position) const noexcept {
    KeyPositions result = *this;
    result.countAt = position;
    return result;
  }
  constexpr KeyPositions withFinder(Finder others, std::span<const KeySpec> specs) const noexcept {
    KeyPositions result = *this;
    result.finder = others;
    result.finderSpecs = specs;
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
  KeyUse useOfFirst(Words words) const { return useFinder ? useFinder(words) : firstUse; }

  /// Calls `visit` with each key's position. Returns false if a count of keys is no number, or too large.
  bool forEach(Words words, std::invocable<std::size_t> auto visit) const {
    if (first == 1 && last == 1 && words.size() > 1) [[likely]] {
      visit(1);
    } else if (first != 0) {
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

  /// One key of a request.
  struct Access {
    std::size_t position;
    KeyUse use;
    /// None for the client's own.
    std::optional<std::int64_t> database;
  };
  /// All that a request of the right arity may do to keys. A key that moves to another database comes twice.
  /// Nothing if a count of keys is no number, or too large.
  std::vector<Access> accesses(Words words) const;
};

inline constexpr KeyPositions noKeys{};
inline constexpr KeyPositions firstKey{1, 1, 1};
inline constexpr KeyPositions secondKey{2, 2, 1};
inline constexpr KeyPositions twoKeys{1, 2, 1};
inline constexpr KeyPositions allKeys{1, -1, 1};
inline constexpr KeyPositions allKeysButLast{1, -2, 1};
inline constexpr KeyPositions everyOtherKey{1, -1, 2};

}  // namespace dictum::commands
