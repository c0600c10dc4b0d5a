#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/types/stream/id.hpp"

namespace dictum::store {

/// For how long, and how many of, a producer's idempotent XADDs a stream remembers.
struct IdempotenceSettings {
  static constexpr std::int64_t maxSeconds = 86'400;
  static constexpr std::int64_t maxRecords = 10'000;

  bool operator==(const IdempotenceSettings&) const = default;

  std::int64_t seconds;
  std::int64_t records;
};

/// What a stream remembers of idempotent XADDs: for each producer, the entries that its latest idempotent IDs
/// (IIDs) were given.
///
/// A producer's records expire in the order in which they were added, each when the time in its entry's ID is
/// `seconds` ago. Expired records are ignored at once, and freed a few at a time as the stream is added to.
///
/// Invariants:
/// - A producer has from 1 to `settings().records` records, and no IID twice.
/// - A producer's `byIid` has exactly its records.
class Idempotence {
 public:
  struct Record {
    std::string iid;
    StreamId entry;
  };
  using Records = std::list<Record>;

  struct Producer {
    /// Oldest first.
    Records records;
    std::map<std::string_view, Records::iterator> byIid;
  };
  using Producers = std::map<std::string, Producer, std::less<>>;

  struct LiveCounts {
    std::size_t producers = 0;
    std::size_t records = 0;
  };

  explicit Idempotence(IdempotenceSettings settings) noexcept;
  Idempotence(const Idempotence&) = delete;
  Idempotence& operator=(const Idempotence&) = delete;

  /// It must be new, with the settings of `other`.
  void copyFrom(const Idempotence& other, Pacer& pacer);

  IdempotenceSettings settings() const noexcept { return settings_; }
  /// Includes expired records that have not been freed yet.
  const Producers& producers() const noexcept { return producers_; }
  /// Counts what has not expired. Takes time in proportion to the number of producers.
  LiveCounts countLive(Millis now, Pacer& pacer) const;
  std::size_t memoryUsage() const noexcept { return sizeof *this + bytes_; }

  /// The entry that an IID was given, unless its record is missing or has expired.
  std::optional<StreamId> find(std::string_view producer, std::string_view iid, Millis now) const noexcept;
  /// Adds a producer's newest record. That replaces one of the same IID, or else may push out the oldest.
  void remember(std::string_view producer, std::string_view iid, StreamId entry, Millis now);
  /// It must have no records.
  void reconfigure(IdempotenceSettings settings) noexcept;
  /// Gives all records to one that has none.
  void moveRecordsTo(Idempotence& other) noexcept;
  /// Frees the expired records of the next two producers, in turn.
  void freeSomeExpired(Millis now) noexcept;

  /// How many records were ever added, and how many XADDs were found to be duplicates.
  std::int64_t added = 0;
  std::int64_t duplicates = 0;

 private:
  bool isDue(const Record& record, Millis now) const noexcept;
  void append(Producer& producer, std::string_view iid, StreamId entry);
  void erase(Producer& producer, Records::iterator record) noexcept;
  void eraseExpired(Producer& producer, Millis now) noexcept;
  Producer& findOrAdd(std::string_view name);

  IdempotenceSettings settings_;
  Producers producers_;
  /// Where `freeSomeExpired` goes on.
  Producers::iterator nextToCheck_ = producers_.end();
  std::size_t bytes_ = 0;
};

}  // namespace dictum::store
