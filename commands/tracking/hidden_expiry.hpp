#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "store/keyspace/store.hpp"

namespace dictum::commands {

/// Finds the keys and hash fields that expire while the store may not remove them: on a replica, and during a
/// pause. Reads no longer see them, so a cache must not keep them either, though nothing has changed yet.
///
/// It works in sweeps through all databases, and may report a key more than once.
class HiddenExpiry {
 public:
  HiddenExpiry(store::Store& store, std::function<void(store::Key)> report)
      : store_(store), environment_(store.environment()), report_(std::move(report)) {}

  /// Starts a sweep if one is needed, unless the last was long and has only just ended.
  void beginSweep() noexcept;
  /// Looks at about `effort` keys and fields. Returns whether the sweep goes on.
  bool advance(std::size_t effort);
  /// Has the next sweep report once more all that has expired since `time`.
  void reportAgainSince(store::Millis time) noexcept {
    againSince_ = std::min(againSince_.value_or(time), time);
  }
  /// Forgets what it has seen, for when keys have moved between databases.
  void reset() noexcept;

 private:
  enum class Stage : std::uint8_t { Idle, Keys, Hashes };

  /// A hash with a field that had expired before this sweep's time, and perhaps one that has since.
  struct Suspect {
    std::string key;
    Cursor cursor = 0;
  };

  bool needed() const noexcept;
  // Each of these does one step and returns its effort.
  std::size_t findKeys(store::Database& database);
  std::size_t findHashes(store::Database& database);
  std::size_t examineSuspect(store::Database& database);
  void finishDatabase() noexcept;
  void report(std::string_view key) const { report_({key, environment_.hasher(key)}); }

  store::Store& store_;
  const store::Environment& environment_;
  std::function<void(store::Key)> report_;
  Stage stage_ = Stage::Idle;
  int database_ = 0;
  std::vector<store::Entry*> found_;
  std::vector<Suspect> suspects_;
  /// What has expired comes up in every sweep until it is removed, so what expired before this time is taken
  /// as reported. It is the start of the last sweep but one, as a first sweep may join the index's round
  /// halfway and so miss some.
  store::Millis reportedUntil_ = 0;
  store::Millis previousStart_ = 0;
  store::Millis start_ = 0;
  store::Millis restUntil_ = 0;
  std::optional<store::Millis> againSince_;
};

}  // namespace dictum::commands
