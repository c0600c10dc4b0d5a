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

#include "store/keyspace/value.hpp"
#include "store/types/stream/consumer_group.hpp"
#include "store/types/stream/entries.hpp"
#include "store/types/stream/id.hpp"

namespace dictum::store {

/// What a stream remembers of its entries, even when they are gone.
struct StreamHistory {
  StreamId lastId;
  /// Trimming does not count.
  StreamId maxDeletedId;
  std::int64_t entriesAdded = 0;
};

/// Clients may set a stream's counters to any value, so they stop at the largest.
constexpr std::int64_t countedOnceMore(std::int64_t count) noexcept {
  return count < std::numeric_limits<std::int64_t>::max() ? count + 1 : count;
}

/// A log of entries with rising IDs, and the groups that read it. It stays when its last entry goes.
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
  /// Takes over the entries of a block, which must all be behind the last ID. For loading: `setHistory` must
  /// follow.
  void append(StreamBlock block) { ownContents().entries.append(std::move(block)); }
  /// Returns whether the entry was there.
  bool remove(StreamId id);
  /// Returns how many entries it removed.
  std::size_t trim(const StreamTrim& trim);
  /// Its last ID and its count must cover the entries that are there.
  void setHistory(const StreamHistory& history) { ownContents().history = history; }

  /// Null if there is none of that name.
  const ConsumerGroup* group(std::string_view name) const noexcept;
  ConsumerGroup* group(std::string_view name) noexcept;
  /// Null if the name is taken.
  ConsumerGroup* addGroup(std::string_view name, ReadPosition start);
  /// Returns whether the group was there.
  bool removeGroup(std::string_view name);

  /// Moves a position on to `id`, which is that of the first entry behind it.
  void advance(ReadPosition& position, StreamId id) const noexcept;
  /// How many entries were added behind a position; nothing if deletions hide that.
  std::optional<std::int64_t> lag(const ReadPosition& position) const noexcept;
  /// How many of all the entries ever added lie up to `id`. Without counting, this is known only at the
  /// stream's end and, if it has no gap, at its start.
  std::optional<std::int64_t> entriesAddedUpTo(StreamId id) const noexcept;

 private:
  struct Contents {
    StreamEntries entries;
    StreamHistory history;
    Groups groups;
  };

  struct Body final : Object {
    Body() = default;
    explicit Body(const Body* original) : contents(original->contents) {}

    std::size_t size() const noexcept override { return contents.entries.size(); }
    /// Takes a step for each group.
    std::size_t memoryUsage() const noexcept override;
    std::unique_ptr<Object> clone() const override { return std::make_unique<Body>(this); }
    std::string_view encoding() const noexcept override { return "stream"; }
    Cursor relocateSome(Cursor cursor, Relocator& relocator) noexcept override {
      return contents.entries.relocateSome(cursor, relocator);
    }

    Contents contents;
  };

  static const Contents& noContents() noexcept;
  const Contents& contents() const noexcept { return exists() ? object<Body>()->contents : noContents(); }
  /// Creates a missing key.
  Contents& ownContents();

  bool hasGapFrom(StreamId id) const noexcept;
};

}  // namespace dictum::store
