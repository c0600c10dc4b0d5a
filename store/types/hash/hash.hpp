#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/keyspace/field_deadline.hpp"
#include "store/types/hash/field.hpp"
#include "store/types/hash/packed_timed_fields.hpp"
#include "store/types/hash/timed_table.hpp"
#include "store/types/packed/record_collection.hpp"

namespace dictum::store {

/// Fields, each with a value and perhaps a deadline (a TTL).
///
/// A field is *due* once its deadline has passed, and *live* until then. A due field is hidden from reads,
/// but stays stored until it is removed as field_expiry.hpp says. Remove it before writing to it.
///
/// Invariants:
/// - The hash is *timed* (`PackedTimedFields` or a `TimedTable`) exactly while a field has a deadline. At all
///   other times it is a plain `RecordCollection`.
/// - Each deadline lies between 1 and `maxFieldDeadline`.
/// - A packed hash knows its earliest deadline exactly.
///
/// The inherited `collect`, `draw`, `drawWhile`, `forEachWhile` and `sample` are only for a plain hash, or
/// for a table without due fields.
class Hash : public RecordCollection<Type::Hash, 2> {
 public:
  using RecordCollection::RecordCollection;

  bool hasDeadlines() const noexcept { return variant(); }
  /// No field has an earlier deadline. The hash must have deadlines.
  Millis earliestDeadline() const noexcept { return earliestFieldDeadline(*entry()); }
  /// If not, all fields are live.
  bool mayHaveDueFields() const noexcept { return hasDeadlines() && isDue(earliestDeadline()); }

  // Live fields. A visitor is called with a field's name and value. In a job, passing due fields may yield.

  std::optional<std::string_view> get(Name field) const noexcept;
  std::optional<Field> getField(Name field) const noexcept;
  bool contains(Name field) const noexcept { return get(field).has_value(); }
  /// Unlike `size`, it leaves out due fields, and reads the whole hash if there may be any.
  std::size_t liveSize() const;

  void forEach(auto visit) const {
    if (!hasDeadlines()) [[likely]]
      return RecordCollection::forEach(visit);
    forEachStored([&](const Field& field) {
      if (isDue(field.deadline))
        environment().pacer.step();
      else
        visit(field.name, field.value);
    });
  }

  /// One step of a pass, with the guarantees of the dict's. A small hash takes a single step. `skip` is
  /// called for each due field.
  Cursor scan(Cursor cursor, auto visit, std::invocable auto skip) const {
    if (!hasDeadlines()) [[likely]]
      return RecordCollection::scan(cursor, visit);
    const auto report = [&](const Field& field) {
      if (isDue(field.deadline))
        skip();
      else
        visit(field.name, field.value);
    };
    if (table()) return table()->scan(cursor, [&](Record<2> record) { report(TimedTable::fieldOf(record)); });
    forEachStored(report);
    return 0;
  }
  Cursor scan(Cursor cursor, auto visit) const {
    return scan(cursor, visit, [] {});
  }

  // Stored fields, due or not.

  void forEachStored(std::invocable<const Field&> auto visit) const {
    const auto through = [&](auto fieldOf) {
      return [&visit, fieldOf](auto record) {
        visit(fieldOf(record));
        return true;
      };
    };
    if (table())
      table()->forEachWhile(through(TimedTable::fieldOf));
    else if (hasDeadlines())
      timedPacked().forEachWhile(through(PackedTimedFields::fieldOf));
    else
      packed().forEachWhile(through(plainFieldOf));
  }

  /// As `RecordCollection::collect`, for a hash that has deadlines.
  Cursor collectStored(Cursor cursor, std::vector<Field>& batch) const;

  // Writing. No text may lie in this hash. A deadline out of range becomes the nearest one in range.

  /// These two replace the field's deadline too, and return whether the field is new.
  bool set(Name field, std::string_view value) noexcept;
  bool set(Name field, std::string_view value, Deadline deadline) noexcept;
  void setKeepingDeadline(Name field, std::string_view value) noexcept;
  /// The field must exist.
  void setFieldDeadline(Name field, Deadline deadline) noexcept;
  /// Returns whether it was there.
  bool remove(Name field) noexcept {
    return hasDeadlines() ? removeFromTimed(field) : RecordCollection::remove(field);
  }

  /// Adds fields and values, which alternate in `texts`, to a plain hash that is to have `expected` fields in
  /// the end. Returns false at a field that is there already, and the hash must then be discarded.
  [[nodiscard]] bool addNew(std::span<const std::string_view> texts, std::size_t expected);
  /// Announces `count` fields to be set, so that a hash that cannot stay small gets room for them at once.
  void reserve(std::size_t count) noexcept;

  // Removing due fields. Both return their names. A packed hash loses all its due fields at once.

  /// Looks at about `effort` fields.
  std::vector<std::string> removeSomeDue(std::size_t effort);
  /// Looks at the fields that every `step`th of `names` names.
  std::vector<std::string> removeDueAmong(std::span<const std::string_view> names, std::size_t step);

 private:
  friend class LiveFields;

  static Field plainFieldOf(Record<2> record) noexcept {
    const auto [name, value] = record.texts();
    return {name, value, std::nullopt};
  }

  bool isDue(Deadline deadline) const noexcept {
    return deadline && *deadline < environment().now && !environment().replaying;
  }

  PackingLimits packingLimits() const noexcept;
  /// These two are for a timed hash. The first is null if it is packed.
  TimedTable* timedTable() const noexcept { return object<TimedTable>(); }
  PackedTimedFields timedPacked() const noexcept { return PackedTimedFields(bytes()); }

  std::optional<Field> findStored(Name field) const noexcept;
  bool setInTimed(Name field, std::string_view value, Deadline deadline) noexcept;
  bool removeFromTimed(Name field) noexcept;
  std::vector<std::string> removeAllDueFromPacked();

  /// Keeps a packed hash's header right after one field's deadline has changed, come or gone.
  void updateEarliest(Deadline old, Deadline deadline) noexcept;
  /// Ends each change to a timed hash. `deadline` is the one that the change has set, if any.
  void finishTimedChange(Deadline deadline) noexcept;

  void becomeTimed() noexcept;
  void becomePlain() noexcept;
  void unpackTimed(std::size_t capacity) noexcept;
};

}  // namespace dictum::store
