#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "store/keyspace/database.hpp"
#include "store/keyspace/environment.hpp"

namespace dictum::store {

/// All the databases.
class Store {
 public:
  Store(int databases, SipHash hasher, std::uint64_t seed) : environment_(hasher, seed) {
    for (int index = 0; index < databases; ++index)
      databases_.push_back(std::make_unique<Database>(environment_, index));
  }
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  Environment& environment() noexcept { return environment_; }
  const Environment& environment() const noexcept { return environment_; }

  int databaseCount() const noexcept { return static_cast<int>(databases_.size()); }
  /// The number, if there is one and a database has it.
  std::optional<int> validIndex(std::optional<std::int64_t> number) const noexcept {
    if (!number || *number < 0 || *number >= databaseCount()) return std::nullopt;
    return static_cast<int>(*number);
  }
  Database& database(int index) noexcept { return *databases_[index]; }
  const Database& database(int index) const noexcept { return *databases_[index]; }

  /// Whether any hash has a field with a deadline, due or not.
  bool hasFieldDeadlines() const noexcept {
    return std::ranges::any_of(
        databases_, [](const auto& database) { return database->keyspace().timedHashCount() > 0; });
  }

  void clear(Freeing freeing) {
    for (const auto& database : databases_) database->flush(freeing);
  }
  /// As `clear`, when a client has asked for it.
  void flushAll(Freeing freeing) {
    clear(freeing);
    flushed_ = true;
  }
  /// Whether `flushAll` has been called since this last was.
  bool takeFlushed() noexcept { return std::exchange(flushed_, false); }

 private:
  Environment environment_;
  std::vector<std::unique_ptr<Database>> databases_;
  bool flushed_ = false;
};

}  // namespace dictum::store
