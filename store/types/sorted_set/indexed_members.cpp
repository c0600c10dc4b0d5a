#include "store/types/sorted_set/indexed_members.hpp"

#include <cassert>
#include <span>

#include "dict/check.hpp"
#include "dict/prefetch.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/memory/relocator.hpp"
#include "store/types/packed/choice.hpp"
#include "store/types/packed/names.hpp"

namespace dictum::store {

std::optional<double> IndexedMembers::set(Name member, double score) noexcept {
  auto slot = records_.findOrPrepare(member.bytes, hashOf(member));
  MemberRecord* record = slot.entry();
  if (!record) {
    order_.insert(fill(slot, {member.bytes, score}));
    return std::nullopt;
  }
  const double old = record->score();
  if (old != score) {
    order_.erase(*record);
    record->setScore(score);
    order_.insert(*record);
  }
  return old;
}

bool IndexedMembers::addNew(std::span<const ScoredMember> members, Direction direction) noexcept {
  const auto nameAt = [members](std::size_t index) { return members[index].member; };
  return names::forEachHashed(hasher(), this, members.size(), nameAt, [&](std::size_t index, Name name) {
    auto slot = records_.findOrPrepare(name.bytes, hashOf(name));
    if (slot.entry()) return false;
    order_.insertTowards(direction, fill(slot, members[index]));
    return true;
  });
}

void IndexedMembers::appendFrom(const IndexedMembers& source, RankRange range, Pacer& pacer) {
  appendAll(range.count, pacer, [&](auto add) { source.forEach(range, Direction::Ascending, add); });
}

void IndexedMembers::appendBatch(std::span<const ScoredMember> batch, Pacer& pacer) {
  const std::size_t bytesBefore = recordBytes_;
  check(addNew(batch, Direction::Ascending), "a sorted set was filled with a member twice");
  pacer.step(batch.size() + (recordBytes_ - bytesBefore) / Pacer::bytesPerElement);
}

MemberRecord& IndexedMembers::fill(Records::Slot& slot, ScoredMember value) noexcept {
  check(static_cast<bool>(slot), "out of memory");
  assert(order_.size() == records_.size());
  MemberRecord* record = MemberRecord::create(value);
  slot.fill(record);
  recordBytes_ += record->memoryUsage();
  return *record;
}

bool IndexedMembers::remove(Name member) noexcept {
  MemberRecord* record = records_.extract(member.bytes, hashOf(member));
  if (!record) return false;
  order_.erase(*record);
  release(record);
  assert(order_.size() == records_.size());
  return true;
}

void IndexedMembers::reserve(std::size_t count) noexcept {
  check(records_.reserve(count), "out of memory");
  records_.rehash(SIZE_MAX);
}

void IndexedMembers::remove(RankRange range) noexcept {
  MemberTree::Run run;
  while (range.count > 0) {
    const std::span erased = order_.eraseSome(range, run);
    range.count -= erased.size();
    drop(erased);
  }
  assert(order_.size() == records_.size());
}

void IndexedMembers::removeHidden(Pacer& pacer) {
  const bool wasRehashing = records_.rehashing();
  MemberTree::Run run;
  while (order_.hidesAny()) {
    const std::span erased = order_.eraseSomeHidden(run);
    const std::size_t bytesBefore = recordBytes_;
    drop(erased);
    pacer.step(erased.size() + (bytesBefore - recordBytes_) / Pacer::bytesPerElement);
  }
  assert(order_.size() == records_.size());
  // Cron knows only of a rehash that was under way when the command closed the key.
  constexpr std::size_t bucketsAtOnce = 100;
  while (!wasRehashing && !pinned() && continueRehash(records_)) pacer.step(bucketsAtOnce);
}

void IndexedMembers::drop(std::span<MemberRecord*> erased) noexcept {
  const auto nameAt = [erased](std::size_t index) { return erased[index]->member(); };
  const auto dropOne = [&](std::size_t index, Name name) {
    records_.unlink(erased[index], hashOf(name));
    release(erased[index]);
    return true;
  };
  erased.size() == 1 ? dropOne(0, nameAt(0))
                     : names::forEachHashed(hasher(), this, erased.size(), nameAt, dropOne);
}

Cursor IndexedMembers::scanPastHidden(Cursor cursor, std::vector<const MemberRecord*>& shown) const {
  return records_.scan(cursor, [&](const MemberRecord& record) {
    if (!order_.hides(record)) shown.push_back(&record);
  });
}

const MemberRecord& IndexedMembers::drawWithoutRehash(Random& random) const noexcept {
  return order_.hidesAny() ? order_.at(drawIndex(size(), random)) : *records_.randomEntry(random);
}

void IndexedMembers::release(MemberRecord* record) noexcept {
  assert(record->memoryUsage() <= recordBytes_);
  recordBytes_ -= record->memoryUsage();
  records_.release(record);
}

std::size_t IndexedMembers::memoryUsage() const noexcept {
  return heap::goodSize(sizeof *this) + records_.tableBytes() + recordBytes_ + order_.memoryUsage();
}

std::unique_ptr<Object> IndexedMembers::clone(Pacer& pacer) const {
  Scratch<std::unique_ptr<IndexedMembers>> copy(pacer, std::make_unique<IndexedMembers>(hasher()));
  (*copy)->appendFrom(*this, {0, size()}, pacer);
  return std::move(*copy);
}

Cursor IndexedMembers::relocateSome(Cursor cursor, Relocator& relocator) noexcept {
  // The cursor is a rank. If members go from below it meanwhile, as many above it wait for the next pass.
  if (cursor >= size()) return 0;
  const std::size_t next = order_.relocateLeaf(
      cursor, relocator,
      [&](const MemberRecord* from, MemberRecord& to) { records_.repoint(from, &to, hashOf(to.member())); });
  return next < size() ? next : 0;
}

void IndexedMembers::prefetchMember(std::uint64_t hash) const noexcept {
  // Even a short member may reach into a second cache line.
  constexpr std::size_t shortRecord = 24;
  if (const MemberRecord* record = records_.prefetchEntry(hash))
    prefetch(reinterpret_cast<const char*>(record) + shortRecord - 1);
}

}  // namespace dictum::store
