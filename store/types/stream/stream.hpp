#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "store/compatibility/features.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/keyspace/value.hpp"
#include "store/types/stream/consumer_group.hpp"
#include "store/types/stream/entries.hpp"
#include "store/types/stream/id.hpp"
#include "store/types/stream/idempotence.hpp"

namespace dictum::store {

/// The IDs and the count that a stream keeps even when its entries are gone. XSETID sets them.
struct StreamHistory {
  StreamId lastId;
  /// The greatest ID that XDEL or its like has removed. Trimming does not change it.
  StreamId maxDeletedId;
  std::int64_t entriesAdded = 0;
};

/// Clients may set a stream's counters to any value, so they stop at the largest.
constexpr std::int64_t saturatingIncrement(std::int64_t count) noexcept {
  return count < std::numeric_limits<std::int64_t>::max() ? count + 1 : count;
}

/// Entries with rising IDs, and the consumer groups that read them. The key stays when it has no entry left.
///
/// Invariants:
/// - No entry has an ID above `history().lastId`.
/// - `history().entriesAdded` is at least the number of entries.
class Stream : public TypedValue<Type::Stream> {
 public:
  using TypedValue::TypedValue;
  using Groups = std::map<std::string, ConsumerGroup, std::less<>>;

  /// The entry must hold a stream.
  static std::size_t groupCountOf(const Entry& entry) noexcept {
    return static_cast<const Body*>(entry.object())->contents.groups.size();
  }

  const StreamEntries& entries() const noexcept { return contents().entries; }
  const StreamHistory& history() const noexcept { return contents().history; }
  const Groups& groups() const noexcept { return contents().groups; }
  /// 0-0 if there is no entry.
  StreamId firstId() const noexcept;

  /// `id` must be greater than the last ID.
  void append(StreamId id, StreamFields fields);
  /// For loading: adds a whole block, whose IDs must be greater than all so far. `setHistory` must follow.
  void append(StreamBlock block) { mutableContents().entries.append(std::move(block)); }
  /// Returns whether the entry was there.
  bool remove(StreamId id);
  /// Returns how many entries it removed.
  std::size_t trim(const StreamTrim& trim);
  /// Removes an entry as a trim does, which leaves the history as it is.
  void trimEntry(StreamId id) { mutableContents().entries.erase(id); }
  /// Returns how many entries it removed. Many are freed on another thread.
  std::size_t apply(BlockPatch& patch);
  /// `history` must keep the invariants.
  void setHistory(const StreamHistory& history);

  /// Null if there is none of that name.
  const ConsumerGroup* group(std::string_view name) const noexcept;
  ConsumerGroup* group(std::string_view name) noexcept;
  /// Null if the name is taken.
  ConsumerGroup* addGroup(std::string_view name, ReadPosition start);
  /// Returns whether the group was there. A large one is freed on another thread.
  bool removeGroup(std::string_view name);
  /// Makes one of this stream's groups keep an order, from its `fillClaimOrder`, from now on.
  void adoptClaimOrder(ConsumerGroup& group, std::unique_ptr<ClaimOrder> order);

  /// The greatest ID that every group has read up to; the greatest of all if there is no group.
  StreamId lastDeliveredToAll() const noexcept;
  bool isPendingInAnyGroup(StreamId id) const noexcept;

  /// Null for a stream that has not used idempotent XADD or XCFGSET.
  const Idempotence* idempotence() const noexcept;
  /// Its own, or else the server's options.
  IdempotenceSettings idempotenceSettings() const noexcept;
  /// Creates it if need be.
  Idempotence& mutableIdempotence();
  /// Also forgets all records. Many are freed on another thread.
  void reconfigureIdempotence(IdempotenceSettings settings);
  /// Drops it if it holds nothing but the server's options, so that the stream fits an older RDB format.
  void dropUnusedIdempotence() noexcept;

  /// Moves a position to `id`, which must be the next entry after it, and updates its `entriesRead`.
  void advance(ReadPosition& position, StreamId id) const noexcept;
  /// How many entries a group at this position has yet to read; nothing if deletions make that unknown.
  std::optional<std::int64_t> lag(const ReadPosition& position) const noexcept;
  /// How many of all the entries ever added have an ID up to `id`. This is known only at the stream's end
  /// and, if no later entry has been deleted, at its start.
  std::optional<std::int64_t> entriesAddedUpTo(StreamId id) const noexcept;

 private:
  /// What most streams never need.
  struct Extras {
    std::optional<Idempotence> idempotence;
    /// The sum of the groups' `releasedCount()`.
    std::size_t releasedEntries = 0;
  };

  struct Contents {
    StreamEntries entries;
    StreamHistory history;
    /// Must outlive the groups, which count in it.
    std::unique_ptr<Extras> extras;
    Groups groups;
  };

  struct Body final : Object {
    std::size_t size() const noexcept override { return contents.entries.size(); }
    /// Takes time in proportion to the number of groups.
    std::size_t memoryUsage() const noexcept override;
    std::size_t digest() const noexcept override;
    Features features() const noexcept override;
    std::unique_ptr<Object> clone(Pacer& pacer) const override;
    std::string_view encoding() const noexcept override { return "stream"; }
    Cursor relocateSome(Cursor cursor, Relocator& relocator) noexcept override {
      return contents.entries.relocateSome(cursor, relocator);
    }

    Contents contents;
  };

  static const Contents& noContents() noexcept;
  const Contents& contents() const noexcept { return exists() ? object<Body>()->contents : noContents(); }
  /// Creates a missing key.
  Contents& mutableContents();
  Extras& mutableExtras();
  IdempotenceSettings defaultIdempotenceSettings() const noexcept;

  /// Whether an entry with an ID of at least `id` has been deleted.
  bool hasDeletionFrom(StreamId id) const noexcept;
};

}  // namespace dictum::store
