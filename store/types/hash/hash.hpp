#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "store/types/packed/record_collection.hpp"

namespace dictum::store {

/// Fields with a value each. A visitor is called with both.
class Hash : public RecordCollection<Type::Hash, 2> {
 public:
  using RecordCollection::RecordCollection;

  std::optional<std::string_view> get(Name field) const noexcept;

  /// Returns whether the field is new. Neither text may lie in this hash.
  bool set(Name field, std::string_view value) noexcept;

  /// Adds fields and values, which come in turn, on the way to `expected` fields in all. Returns false at a
  /// field that is there already, and the hash is then only fit to be deleted.
  [[nodiscard]] bool addNew(std::span<const std::string_view> texts, std::size_t expected);

  /// Announces `count` fields to be set, so that a hash that cannot stay small gets room for them at once.
  void reserve(std::size_t count) noexcept;

 private:
  PackingLimits packingLimits() const noexcept;
};

}  // namespace dictum::store
