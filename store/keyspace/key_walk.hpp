#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "dict/cursor.hpp"
#include "store/keyspace/database.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/text/glob.hpp"

namespace dictum::store {

/// Which live keys a walk lists.
struct KeyFilter {
  std::optional<std::string_view> pattern;
  /// As TYPE names it, in any letter case.
  std::optional<std::string_view> type;
};

/// Lists the keys that a database had at one instant, each once, for KEYS and SCAN.
///
/// In a job it pins nothing, so keys come and go between its slices. It goes through the keys in the order of
/// their hashes, whatever the dict does meanwhile. Before a key ahead of the cursor is first changed or
/// dropped, the database has the walk *note* whether that key is to be listed, and the note then stands in
/// for the key.
///
/// Invariants:
/// - A matching key ahead of the cursor has a note, or is as it was at the start.
/// - No entry is held across a yield, so the walks of a database share one vector for their batches.
class KeyWalk {
 public:
  KeyWalk(Database& database, KeyFilter filter, Cursor start = 0);
  KeyWalk(const KeyWalk&) = delete;
  KeyWalk& operator=(const KeyWalk&) = delete;
  ~KeyWalk();

  /// Looks at about `count` keys and visits those that it lists. Returns the cursor for a later scan, which
  /// is 0 at the end. `visit` may yield, but only as the pacer allows.
  Cursor forEach(std::size_t count, std::invocable<std::string_view> auto visit) {
    // Passing an empty bucket costs a small part of looking at a key, and spares the client an empty page.
    std::size_t seen = 0;
    while (!finished_ && seen < count && buckets_ / bucketsPerKey < count) {
      const Batch batch = collectBatch(count - seen);
      seen += batch.size();
      if (notes_)
        visitInJob(batch, visit);
      else
        visitListed(batch, visit);
    }
    return cursor_;
  }

  /// For the database: the key, whose hash is known, may be about to change. `entry` is null if it is
  /// missing.
  void note(Key key, const Entry* entry);

 private:
  static constexpr std::size_t bucketsPerKey = 1024;

  using Batch = std::span<const Entry* const>;

  struct Note {
    std::string key;
    bool listed;
  };
  /// By the hash of the key.
  using Notes = std::multimap<std::uint64_t, Note>;

  bool matches(std::string_view key) const noexcept {
    return !filter_.pattern || globMatches(*filter_.pattern, key);
  }
  bool isLiveAndOfType(const Entry& entry) const noexcept {
    return !entry.expiredAt(now_) && (!filter_.type || isOfType(entry));
  }
  bool isOfType(const Entry& entry) const noexcept;
  bool isAhead(std::uint64_t hash) const noexcept { return !finished_ && hash >= reverseBits(cursor_); }
  bool hasNote(std::string_view key, std::uint64_t hash) const noexcept;
  bool hasNoteBehindCursor() const noexcept;

  /// Moves the cursor past a few dozen keys, or about `most` if that is fewer, and returns them.
  Batch collectBatch(std::size_t most);

  void visitListed(Batch batch, auto visit) const {
    for (const Entry* entry : batch) {
      const std::string_view key = entry->key();
      if (isLiveAndOfType(*entry) && matches(key)) visit(key);
    }
  }

  void visitInJob(Batch batch, auto& visit) {
    Pacer& pacer = database_.environment().pacer;
    const bool someAreNoted = hasNoteBehindCursor();
    std::size_t bytes = 0;
    for (const Entry* entry : batch) bytes += entry->key().size();
    pacer.withoutYield([&] {
      visitListed(batch, [&](std::string_view key) {
        if (!someAreNoted || !hasNote(key, database_.environment().hasher(key))) visit(key);
      });
    });
    while (hasNoteBehindCursor()) {
      const auto taken = (*notes_)->extract((*notes_)->begin());
      if (taken.mapped().listed) visit(taken.mapped().key);
      pacer.step();
    }
    pacer.step(batchWork_ + bytes / Pacer::bytesPerElement);
  }

  Database& database_;
  KeyFilter filter_;
  Millis now_;
  Cursor cursor_;
  bool finished_ = false;
  /// How many buckets it has read.
  std::size_t buckets_ = 0;
  /// What the batch has cost, in the pacer's elements.
  std::size_t batchWork_ = 0;
  /// Only a walk in a job has these.
  std::optional<Scratch<Notes>> notes_;
};

}  // namespace dictum::store
