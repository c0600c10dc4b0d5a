#include "store/types/set/set.hpp"

#include <algorithm>
#include <cassert>
#include <string>

namespace dictum::store {

bool Set::contains(Name member) const noexcept {
  if (!holdsIntegers()) return RecordCollection::contains(member);
  const auto value = parseInteger(member.bytes);
  return value && integers().find(*value).found;
}

bool Set::add(Name member) noexcept {
  if (holdsIntegers() || (!exists() && maxIntegers() > 0)) {
    if (const auto value = parseInteger(member.bytes)) return addInteger(*value);
    if (exists()) turnIntegersToText();
  }
  return put(member, {member.bytes}, packingLimits());
}

bool Set::remove(Name member) noexcept {
  if (!holdsIntegers()) return RecordCollection::remove(member);
  const auto value = parseInteger(member.bytes);
  if (!value) return false;
  const auto [index, found] = integers().find(*value);
  const std::size_t width = integers().width();
  if (found) splice(PackedIntegers::offsetOf(index, width), width, 0);
  return found;
}

bool Set::addNew(std::span<const std::string_view> members, std::size_t expected) {
  if (!exists() && !members.empty() && std::max(expected, members.size()) <= maxIntegers()) {
    std::vector<std::int64_t> values;
    for (const std::string_view member : members) {
      const auto value = parseInteger(member);
      if (!value) break;
      if (values.empty()) values.reserve(members.size());
      values.push_back(*value);
    }
    if (values.size() == members.size()) return becomeIntegers(values);
  }
  if (!holdsIntegers()) return putNew(members, expected, packingLimits());
  return std::ranges::all_of(members, [this](std::string_view member) { return add(member); });
}

void Set::reserve(std::size_t count, std::string_view first) noexcept {
  if (table()) return;
  if (exists()) {
    if (count > (holdsIntegers() ? maxIntegers() : packingLimits().records)) becomeTable(*this, count);
  } else if (count > packingLimits().records) {
    if (count > maxIntegers() || !parseInteger(first)) unpack(count);
  } else if (count > maxIntegers()) {
    becomePacked();
  }
}

std::vector<std::int64_t> Set::sortedIntegers() const {
  if (!exists()) return {};
  const PackedIntegers all = integers();
  std::vector<std::int64_t> values(all.size());
  for (std::size_t index = 0; index < values.size(); ++index) values[index] = all[index];
  return values;
}

void Set::fillWithIntegers(std::vector<std::int64_t> values) {
  assert(!exists());
  if (values.empty()) return;
  if (values.size() <= maxIntegers()) {
    becomeIntegers(values);
    return;
  }
  unpack(values.size());
  for (const std::int64_t value : values) {
    add(IntegerText(value).view());
    environment().pacer.step();
  }
}

std::size_t Set::maxIntegers() const noexcept {
  return static_cast<std::size_t>(limits().setMaxIntsetEntries);
}

Set::PackingLimits Set::packingLimits() const noexcept {
  return {static_cast<std::size_t>(limits().setMaxListpackEntries),
          static_cast<std::size_t>(limits().setMaxListpackValue)};
}

bool Set::addInteger(std::int64_t value) noexcept {
  const std::size_t needed = PackedIntegers::widthFor(value);
  if (!exists()) {
    PackedIntegers::writeHeader(becomeBytes(PackedIntegers::headerSize), needed);
    setVariant(true);
  }
  const auto [index, found] = integers().find(value);
  if (found) return false;

  if (needed > integers().width()) widenIntegers(needed);
  const std::size_t width = integers().width();
  PackedIntegers::write(splice(PackedIntegers::offsetOf(index, width), 0, width), value, width);
  assert(index == 0 || integers()[index - 1] < value);
  assert(index + 1 == size() || value < integers()[index + 1]);
  if (size() > maxIntegers()) becomeTable(*this, size());
  return true;
}

/// Returns whether they are all different.
bool Set::becomeIntegers(std::vector<std::int64_t>& values) {
  if (!std::ranges::is_sorted(values)) std::ranges::sort(values);
  const std::size_t width =
      std::max(PackedIntegers::widthFor(values.front()), PackedIntegers::widthFor(values.back()));
  char* out = becomeBytes(PackedIntegers::offsetOf(values.size(), width));
  setVariant(true);
  PackedIntegers::writeHeader(out, width);
  for (std::size_t index = 0; index < values.size(); ++index)
    PackedIntegers::write(out + PackedIntegers::offsetOf(index, width), values[index], width);
  return std::ranges::adjacent_find(values) == values.end();
}

void Set::widenIntegers(std::size_t width) noexcept {
  const std::string copy(bytes());
  const PackedIntegers narrow(copy);
  char* wide = splice(0, copy.size(), PackedIntegers::offsetOf(narrow.size(), width));
  PackedIntegers::writeHeader(wide, width);
  for (std::size_t index = 0; index < narrow.size(); ++index)
    PackedIntegers::write(wide + PackedIntegers::offsetOf(index, width), narrow[index], width);
}

void Set::turnIntegersToText() noexcept {
  if (size() >= packingLimits().records) {
    becomeTable(*this, size() + 1);
    return;
  }
  const std::string copy(bytes());
  const PackedIntegers all(copy);
  becomePacked();
  for (std::size_t index = 0; index < all.size(); ++index) add(IntegerText(all[index]).view());
}

}  // namespace dictum::store
