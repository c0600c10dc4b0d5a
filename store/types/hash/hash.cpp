#include "store/types/hash/hash.hpp"

namespace dictum::store {

std::optional<std::string_view> Hash::get(Name field) const noexcept {
  const auto record = find(field);
  return record ? std::optional(record.texts().back()) : std::nullopt;
}

bool Hash::set(Name field, std::string_view value) noexcept {
  return put(field, {field.bytes, value}, packingLimits());
}

bool Hash::addNew(std::span<const std::string_view> texts, std::size_t expected) {
  return putNew(texts, expected, packingLimits());
}

void Hash::reserve(std::size_t count) noexcept {
  if (count > packingLimits().records && table() == nullptr) unpack(count);
}

Hash::PackingLimits Hash::packingLimits() const noexcept {
  return {static_cast<std::size_t>(limits().hashMaxListpackEntries),
          static_cast<std::size_t>(limits().hashMaxListpackValue)};
}

}  // namespace dictum::store
