#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

#include "store/keyspace/field_deadline.hpp"
#include "store/types/hash/field.hpp"
#include "store/types/packed/packed_records.hpp"

namespace dictum::store {

/// A view of a small hash in which some fields have a deadline. The header holds the count and then the
/// earliest deadline. A record is a field, its value, and its deadline, which is empty if it has none.
class PackedTimedFields : public PackedRecords<3, field_deadline::offsetOfEarliest + field_deadline::size> {
 public:
  using PackedRecords::PackedRecords;

  /// The last text of a record.
  class DeadlineText {
   public:
    explicit DeadlineText(Deadline deadline) noexcept : size_(deadline ? bytes_.size() : 0) {
      field_deadline::write(bytes_.data(), deadline.value_or(0));
    }
    std::string_view view() const noexcept { return {bytes_.data(), size_}; }

   private:
    std::array<char, field_deadline::size> bytes_{};
    std::size_t size_;
  };

  static Field fieldOf(Record<3> record) noexcept {
    const auto [name, value, deadline] = record.texts();
    return {name, value, deadline.empty() ? std::nullopt : Deadline(field_deadline::read(deadline.data()))};
  }

  static void writeEarliest(char* bytes, Millis earliest) noexcept {
    field_deadline::write(bytes + field_deadline::offsetOfEarliest, earliest);
  }

  /// The earliest deadline in the records; `never` if there is none. None may be earlier than `floor`.
  Millis findEarliest(Millis floor) const noexcept {
    Millis earliest = field_deadline::never;
    forEachWhile([&](Record<3> record) {
      earliest = std::min(earliest, fieldOf(record).deadline.value_or(field_deadline::never));
      return earliest > floor;
    });
    return earliest;
  }
};

}  // namespace dictum::store
