#include "store/types/hash/hash.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>
#include <memory>
#include <utility>

#include "dict/check.hpp"

namespace dictum::store {

namespace {

using DeadlineText = PackedTimedFields::DeadlineText;

Deadline withinFieldRange(Deadline deadline) noexcept {
  return deadline ? Deadline(std::clamp<Millis>(*deadline, 1, maxFieldDeadline)) : std::nullopt;
}

}  // namespace

std::optional<std::string_view> Hash::get(Name field) const noexcept {
  if (hasDeadlines()) [[unlikely]] {
    const std::optional<Field> found = getField(field);
    return found ? std::optional(found->value) : std::nullopt;
  }
  const auto record = find(field);
  return record ? std::optional(record.texts().back()) : std::nullopt;
}

std::optional<Field> Hash::getField(Name field) const noexcept {
  const std::optional<Field> found = findStored(field);
  return found && !isDue(found->deadline) ? found : std::nullopt;
}

std::optional<Field> Hash::findStored(Name field) const noexcept {
  if (hasDeadlines() && !table()) {
    const Record<3> record = timedPacked().find(field.bytes);
    return record ? std::optional(PackedTimedFields::fieldOf(record)) : std::nullopt;
  }
  const Record<2> record = find(field);
  if (!record) return std::nullopt;
  return hasDeadlines() ? TimedTable::fieldOf(record) : plainFieldOf(record);
}

std::size_t Hash::liveSize() const {
  if (!mayHaveDueFields()) return size();
  std::size_t live = 0;
  forEach([&](std::string_view, std::string_view) {
    ++live;
    environment().pacer.step();
  });
  return live;
}

Cursor Hash::collectStored(Cursor cursor, std::vector<Field>& batch) const {
  assert(hasDeadlines() && batch.empty());
  const auto collectFrom = [&]<std::size_t Width>(const auto& source,
                                                  Field (*fieldOf)(Record<Width>) noexcept) {
    std::vector<Record<Width>> records;
    const Cursor next = source.collect(cursor, records);
    for (const Record<Width> record : records) batch.push_back(fieldOf(record));
    return next;
  };
  return table() ? collectFrom(*table(), TimedTable::fieldOf)
                 : collectFrom(timedPacked(), PackedTimedFields::fieldOf);
}

bool Hash::set(Name field, std::string_view value) noexcept {
  noteEdit();
  if (hasDeadlines()) [[unlikely]]
    return setInTimed(field, value, std::nullopt);
  return put(field, {field.bytes, value}, packingLimits());
}

bool Hash::set(Name field, std::string_view value, Deadline deadline) noexcept {
  if (!deadline) return set(field, value);
  if (!hasDeadlines()) becomeTimed();
  return setInTimed(field, value, withinFieldRange(deadline));
}

void Hash::setKeepingDeadline(Name field, std::string_view value) noexcept {
  noteEdit();
  if (hasDeadlines()) [[unlikely]]
    setInTimed(field, value, findStored(field).value_or(Field()).deadline);
  else
    put(field, {field.bytes, value}, packingLimits());
}

[[gnu::noinline]] bool Hash::setInTimed(Name field, std::string_view value, Deadline deadline) noexcept {
  noteEdit();
  if (!table()) {
    const Record<3> old = timedPacked().find(field.bytes);
    const std::size_t count = size() + (old ? 0 : 1);
    if (staysPacked(count, {field.bytes, value}, packingLimits())) {
      const Deadline oldDeadline = old ? PackedTimedFields::fieldOf(old).deadline : std::nullopt;
      const DeadlineText deadlineText(deadline);
      const Record<3>::Texts texts = {field.bytes, value, deadlineText.view()};
      const std::size_t added = Record<3>::sizeFor(texts);
      Record<3>::write(
          old ? splice(offsetOf(old.start()), old.size(), added) : splice(bytes().size(), 0, added), texts);
      PackedTimedFields::writeCount(mutableBytes(), count);
      updateEarliest(oldDeadline, deadline);
      finishTimedChange(deadline);
      return !old;
    }
    unpackTimed(count);
  }
  const bool added = timedTable()->set(field, value, deadline);
  finishTimedChange(deadline);
  return added;
}

void Hash::setFieldDeadline(Name field, Deadline deadline) noexcept {
  if (!hasDeadlines() && !deadline) return;
  if (!hasDeadlines()) becomeTimed();
  deadline = withinFieldRange(deadline);
  if (TimedTable* large = timedTable()) {
    large->setDeadline(field, deadline);
  } else {
    const Record<3> record = timedPacked().find(field.bytes);
    check(static_cast<bool>(record), "only a field that exists can get a deadline");
    const Deadline old = PackedTimedFields::fieldOf(record).deadline;
    const std::size_t removed = element::sizeFor(record.texts().back());
    const DeadlineText text(deadline);
    element::write(splice(offsetOf(record.end()) - removed, removed, element::sizeFor(text.view())),
                   text.view());
    updateEarliest(old, deadline);
  }
  finishTimedChange(deadline);
}

bool Hash::removeFromTimed(Name field) noexcept {
  if (TimedTable* large = timedTable()) {
    if (!large->remove(field)) return false;
  } else {
    const Record<3> record = timedPacked().find(field.bytes);
    if (!record) return false;
    const Deadline old = PackedTimedFields::fieldOf(record).deadline;
    PackedTimedFields::writeCount(mutableBytes(), size() - 1);
    splice(offsetOf(record.start()), record.size(), 0);
    updateEarliest(old, std::nullopt);
  }
  finishTimedChange(std::nullopt);
  return true;
}

bool Hash::addNew(std::span<const std::string_view> texts, std::size_t expected) {
  assert(!hasDeadlines());
  return putNew(texts, expected, packingLimits());
}

void Hash::reserve(std::size_t count) noexcept {
  if (count <= packingLimits().records || table() != nullptr) return;
  if (hasDeadlines())
    unpackTimed(count);
  else
    unpack(count);
}

std::vector<std::string> Hash::removeSomeDue(std::size_t effort) {
  if (!mayHaveDueFields()) return {};
  if (!table()) return removeAllDueFromPacked();
  std::vector<std::string> removed;
  timedTable()->removeDue(environment().now, effort, removed);
  finishTimedChange(std::nullopt);
  return removed;
}

std::vector<std::string> Hash::removeDueAmong(std::span<const std::string_view> names, std::size_t step) {
  if (!mayHaveDueFields()) return {};
  if (!table()) return removeAllDueFromPacked();
  std::vector<std::string> removed;
  for (std::size_t index = 0; index < names.size(); index += step)
    if (isDue(findStored(names[index]).value_or(Field()).deadline))
      remove(removed.emplace_back(names[index]));
  return removed;
}

std::vector<std::string> Hash::removeAllDueFromPacked() {
  std::vector<std::string> removed;
  char* const front = mutableBytes();
  const std::size_t end = bytes().size();
  // The live records move to the front, in one pass.
  std::size_t kept = PackedTimedFields::headerSize;
  for (std::size_t next = kept; next < end;) {
    const Record<3> record(front + next);
    const std::size_t length = record.size();
    if (isDue(PackedTimedFields::fieldOf(record).deadline)) {
      removed.emplace_back(record.name());
    } else {
      std::memmove(front + kept, record.start(), length);
      kept += length;
    }
    next += length;
  }
  assert(!removed.empty());
  PackedTimedFields::writeCount(front, size() - removed.size());
  splice(kept, end - kept, 0);
  PackedTimedFields::writeEarliest(mutableBytes(), timedPacked().findEarliest(environment().now));
  finishTimedChange(std::nullopt);
  return removed;
}

void Hash::updateEarliest(Deadline old, Deadline deadline) noexcept {
  const Millis earliest = earliestDeadline();
  if (deadline && *deadline <= earliest)
    PackedTimedFields::writeEarliest(mutableBytes(), *deadline);
  else if (old == earliest)
    PackedTimedFields::writeEarliest(mutableBytes(), timedPacked().findEarliest(earliest));
  assert(earliestDeadline() == timedPacked().findEarliest(0));
}

void Hash::finishTimedChange(Deadline deadline) noexcept {
  if (deadline) {
    if (*deadline == earliestDeadline()) noteFieldDeadline(*deadline);
  } else if (table() ? timedTable()->timedCount() == 0 : earliestDeadline() == field_deadline::never) {
    becomePlain();
  }
}

void Hash::becomeTimed() noexcept {
  if (Table* large = table()) {
    become(std::make_unique<TimedTable>(std::move(*large)));
  } else {
    const std::string old(bytes());
    const Packed plain(old);
    const std::size_t recordBytes = old.size() - std::min(old.size(), Packed::headerSize);
    char* out =
        becomeBytes(PackedTimedFields::headerSize + recordBytes + plain.size() * element::sizeFor(""));
    PackedTimedFields::writeCount(out, plain.size());
    PackedTimedFields::writeEarliest(out, field_deadline::never);
    out += PackedTimedFields::headerSize;
    plain.forEachWhile([&](Record<2> record) {
      out = element::write(std::copy(record.start(), record.end(), out), "");
      return true;
    });
  }
  markHasFieldDeadlines();
}

void Hash::becomePlain() noexcept {
  if (Table* timed = table()) {
    become(std::make_unique<Table>(std::move(*timed)));
    return;
  }
  const std::string old(bytes());
  const PackedTimedFields timed(old);
  const std::size_t recordBytes = old.size() - PackedTimedFields::headerSize;
  char* out = becomeBytes(Packed::headerSize + recordBytes - timed.size() * element::sizeFor(""));
  Packed::writeCount(out, timed.size());
  out += Packed::headerSize;
  timed.forEachWhile([&](Record<3> record) {
    out = std::copy(record.start(), Record<2>(record.start()).end(), out);
    return true;
  });
}

void Hash::unpackTimed(std::size_t capacity) noexcept {
  auto large = std::make_unique<TimedTable>(Table(environment().hasher, std::max(capacity, size())));
  forEachStored([&](const Field& field) { large->set(field.name, field.value, field.deadline); });
  become(std::move(large));
  markHasFieldDeadlines();
}

Hash::PackingLimits Hash::packingLimits() const noexcept {
  return {static_cast<std::size_t>(limits().hashMaxListpackEntries),
          static_cast<std::size_t>(limits().hashMaxListpackValue)};
}

}  // namespace dictum::store
