#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "store/keyspace/field_deadline.hpp"
#include "store/types/hash/deadline_tree.hpp"
#include "store/types/hash/field.hpp"
#include "store/types/packed/record_table.hpp"

namespace dictum::store {

/// A large hash in which some fields have a deadline. The deadline is the prefix of the field's record, and
/// other fields are stored as in any table. So a table gets its first deadline, and loses its last, without
/// any other record being touched.
///
/// Invariants:
/// - `timedCount_` is the number of records with a prefix.
/// - `bounds_` has been told of each deadline.
class TimedTable final : public RecordTable<2> {
 public:
  /// Takes over all the fields of a table without deadlines.
  explicit TimedTable(RecordTable<2>&& plain) noexcept : RecordTable(std::move(plain)) {}

  static Field fieldOf(Record<2> record) noexcept {
    const auto [name, value] = record.texts();
    return {name, value, deadlineOf(record.start())};
  }

  std::size_t memoryUsage() const noexcept override;
  std::size_t digest() const noexcept override { return size() + (timedCount_ << 32); }
  std::unique_ptr<Object> clone(Pacer& pacer) const override;
  Millis earliestFieldDeadline() const noexcept override { return bounds_.earliest(); }

  /// How many fields have a deadline.
  std::size_t timedCount() const noexcept { return timedCount_; }

  /// Adds or replaces a field, and returns whether it is new. `value` must not lie in this table.
  bool set(Name field, std::string_view value, Deadline deadline) noexcept;
  /// The field must exist.
  void setDeadline(Name field, Deadline deadline) noexcept;
  /// Returns whether it was there.
  bool remove(Name field) noexcept;
  /// Removes fields that are due at `now` and adds their names to `removed`, until it has looked at about
  /// `effort` buckets and fields.
  void removeDue(Millis now, std::size_t effort, std::vector<std::string>& removed);

 private:
  static Deadline deadlineOf(const char* start) noexcept {
    if (prefixSizeOf(start) == 0) return std::nullopt;
    return field_deadline::read(start - field_deadline::size);
  }
  static std::size_t prefixSizeFor(Deadline deadline) noexcept { return deadline ? field_deadline::size : 0; }

  /// As `set`, but leaves the number of ranges alone.
  bool write(Name field, std::string_view value, Deadline deadline) noexcept;
  /// Fills in the prefix of a record that has just been written, and does the accounting.
  void finishWrite(char* start, std::uint64_t hash, bool hadDeadline, Deadline deadline) noexcept;
  /// Puts the range's records that have a deadline into `found`. Returns how many buckets it read.
  std::size_t findTimed(DeadlineTree::Range range, std::vector<char*>& found);
  void fitBounds();

  DeadlineTree bounds_;
  std::size_t timedCount_ = 0;
};

}  // namespace dictum::store
