#include "store/types/hash/timed_table.hpp"

#include <algorithm>
#include <cassert>
#include <memory>
#include <utility>

#include "dict/check.hpp"
#include "dict/cursor.hpp"
#include "dict/prefetch.hpp"
#include "store/keyspace/scratch.hpp"

namespace dictum::store {

std::size_t TimedTable::memoryUsage() const noexcept {
  return heap::goodSize(sizeof(*this)) + contentBytes() + bounds_.memoryUsage();
}

std::unique_ptr<Object> TimedTable::clone(Pacer& pacer) const {
  Scratch<std::unique_ptr<TimedTable>> copy(
      pacer, std::make_unique<TimedTable>(RecordTable<2>(dict().traits().hasher, size())));
  // The copy's hash values are the same, so these bounds hold for it too.
  (*copy)->bounds_.copyFrom(bounds_, pacer);
  forEachWhile([&](Record<2> record) {
    const Field field = fieldOf(record);
    pacer.stepBytes(record.size());
    return (*copy)->write(field.name, field.value, field.deadline);
  });
  return std::move(*copy);
}

bool TimedTable::set(Name field, std::string_view value, Deadline deadline) noexcept {
  const bool added = write(field, value, deadline);
  fitBounds();
  return added;
}

bool TimedTable::write(Name field, std::string_view value, Deadline deadline) noexcept {
  const std::uint64_t hash = hashOf(field);
  auto slot = dict().findOrPrepare(field.bytes, hash);
  check(static_cast<bool>(slot), "out of memory");
  if (char* old = slot.entry()) {
    const bool hadDeadline = prefixSizeOf(old) != 0;
    finishWrite(overwrite(old, {field.bytes, value}, hash, prefixSizeFor(deadline)), hash, hadDeadline,
                deadline);
    return false;
  }
  slot.fill(create({field.bytes, value}, prefixSizeFor(deadline)));
  finishWrite(slot.entry(), hash, false, deadline);
  return true;
}

void TimedTable::setDeadline(Name field, Deadline deadline) noexcept {
  const std::uint64_t hash = hashOf(field);
  char* start = dict().find(field.bytes, hash);
  check(start != nullptr, "only a field that exists can get a deadline");
  const bool hadDeadline = prefixSizeOf(start) != 0;
  if (hadDeadline != deadline.has_value())
    start = recreate(start, Record<2>(start).texts(), hash, prefixSizeFor(deadline));
  finishWrite(start, hash, hadDeadline, deadline);
  fitBounds();
}

void TimedTable::finishWrite(char* start, std::uint64_t hash, bool hadDeadline, Deadline deadline) noexcept {
  assert(prefixSizeOf(start) == prefixSizeFor(deadline));
  if (hadDeadline) --timedCount_;
  if (!deadline) return;
  ++timedCount_;
  field_deadline::write(start - field_deadline::size, *deadline);
  bounds_.note(hash, *deadline);
}

bool TimedTable::remove(Name field) noexcept {
  char* start = dict().extract(field.bytes, hashOf(field));
  if (!start) return false;
  if (prefixSizeOf(start) != 0) --timedCount_;
  destroy(start);
  fitBounds();
  return true;
}

void TimedTable::removeDue(Millis now, std::size_t effort, std::vector<std::string>& removed) {
  std::vector<char*> found;
  for (std::size_t spent = 0; spent < effort && bounds_.earliest() < now;) {
    const DeadlineTree::Range range = bounds_.findDue(now);
    spent += findTimed(range, found);
    Millis bound = field_deadline::never;
    for (char* start : found) {
      const Millis deadline = field_deadline::read(start - field_deadline::size);
      if (deadline >= now || removed.size() >= effort) {
        bound = std::min(bound, deadline);
        continue;
      }
      check(dict().unlink(start, hashOf(removed.emplace_back(Record<2>(start).name()))),
            "a due field was not in its hash");
      destroy(start);
      --timedCount_;
      ++spent;
    }
    bounds_.setBound(range, bound);
  }
  fitBounds();
}

std::size_t TimedTable::findTimed(DeadlineTree::Range range, std::vector<char*>& found) {
  found.clear();
  std::size_t buckets = 0;
  // A bucket may reach beyond the range. Its other fields only make the new bound earlier than it need be.
  std::uint64_t hash = range.first;
  do {
    ++buckets;
    hash = reverseBits(dict().scan(reverseBits(hash), [&](char& start) {
      if (prefixSizeOf(&start) == 0) return;
      prefetch(&start);
      found.push_back(&start);
    }));
  } while (hash != 0 && hash <= range.last);
  return buckets;
}

void TimedTable::fitBounds() {
  constexpr std::size_t fieldsPerRange = 32;
  // A few deadlines in a huge hash do not need a huge tree.
  constexpr std::size_t mostRangesPerDeadline = 256;
  // Resizing the largest tree takes a millisecond or two.
  constexpr std::size_t mostRanges = std::size_t{1} << 18;
  bounds_.fit(std::min({size() / fieldsPerRange + 1, (timedCount_ + 1) * mostRangesPerDeadline, mostRanges}));
}

}  // namespace dictum::store
