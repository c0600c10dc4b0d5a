#include "store/types/packed/record_table.hpp"

#include <algorithm>
#include <cassert>
#include <span>
#include <utility>

#include "dict/check.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/memory/relocator.hpp"
#include "store/types/packed/names.hpp"

namespace dictum::store {

namespace {

/// How much of a rehash is done between two chances to yield.
constexpr std::size_t bucketsPerStep = 8;
constexpr std::size_t entriesPerStep = 64;

}  // namespace

template <std::size_t Width>
RecordTable<Width>::RecordTable(const SipHash& hasher, std::size_t capacity) noexcept
    : dict_(Traits{{hasher}}) {
  reserve(capacity);
}

template <std::size_t Width>
std::size_t RecordTable<Width>::memoryUsage() const noexcept {
  return heap::goodSize(sizeof(*this)) + contentBytes();
}

template <std::size_t Width>
std::unique_ptr<Object> RecordTable<Width>::clone(Pacer& pacer) const {
  Scratch<std::unique_ptr<RecordTable>> copy(pacer,
                                             std::make_unique<RecordTable>(dict_.traits().hasher, size()));
  forEachWhile([&](Record<Width> record) {
    pacer.stepBytes(record.size());
    return (*copy)->put(record.name(), record.texts());
  });
  return std::move(*copy);
}

template <std::size_t Width>
Cursor RecordTable<Width>::relocateSome(Cursor cursor, Relocator& relocator) noexcept {
  return dict_.scan(cursor, [&](char& start) {
    const char* from = &start;
    const std::size_t prefixSize = prefixSizeOf(from);
    char* to = relocator.offerSlabBlock(&start - prefixSize, allocationSizeOf(from)) + prefixSize;
    if (to != from) dict_.repoint(from, to, dict_.hashOf(Traits::key(*to)));
  });
}

template <std::size_t Width>
std::optional<DictStatistics> RecordTable<Width>::dictStatistics() const {
  return dict_.statistics();
}

template <std::size_t Width>
void RecordTable<Width>::prefetchBucket(std::uint64_t hash) const noexcept {
  dict_.prefetchBucket(hash);
}

template <std::size_t Width>
void RecordTable<Width>::prefetchMember(std::uint64_t hash) const noexcept {
  dict_.prefetchEntry(hash);
}

template <std::size_t Width>
Record<Width> RecordTable<Width>::find(Name name) const noexcept {
  const char* start = dict_.find(name.bytes, hashOf(name));
  if (isHidden(start)) [[unlikely]]
    return {};
  return Record<Width>(start);
}

template <std::size_t Width>
bool RecordTable<Width>::put(Name name, const Texts& texts) noexcept {
  assert(!hides());
  const std::uint64_t hash = hashOf(name);
  auto slot = dict_.findOrPrepare(name.bytes, hash);
  check(static_cast<bool>(slot), "out of memory");
  if (!slot.entry()) {
    slot.fill(create(texts));
    return true;
  }
  if constexpr (Width > 1) overwrite(slot.entry(), texts, hash);
  return false;
}

template <std::size_t Width>
bool RecordTable<Width>::erase(Name name) noexcept {
  assert(!hides());
  char* start = dict_.extract(name.bytes, hashOf(name));
  if (start) destroy(start);
  return start != nullptr;
}

template <std::size_t Width>
void RecordTable<Width>::reserve(std::size_t capacity) noexcept {
  check(dict_.reserve(capacity), "out of memory");
  dict_.rehash(SIZE_MAX);
}

template <std::size_t Width>
void RecordTable<Width>::shrinkToFit(Pacer& pacer) {
  dict_.shrinkToFit();
  while (dict_.rehash(bucketsPerStep)) pacer.step(entriesPerStep);
}

template <std::size_t Width>
void RecordTable<Width>::hide(PointerSet records)
  requires(Width == 1)
{
  assert(!hides() && 2 * records.size() <= size());
  const std::size_t visibleCount = size() - records.size();
  hidden_ = std::make_unique<Hidden>(Hidden{std::move(records), visibleCount});
}

template <std::size_t Width>
void RecordTable<Width>::removeHidden(Environment& environment, Pacer& pacer)
  requires(Width == 1)
{
  const bool wasRehashing = dict_.rehashing();
  std::vector<char*> batch;
  const auto nameAt = [&](std::size_t index) { return Traits::key(*batch[index]); };
  for (std::span slots = hidden_->records.slots(); !slots.empty(); batch.clear()) {
    for (; !slots.empty() && batch.size() < names::batchSize; slots = slots.subspan(1))
      if (slots.front())
        prefetch(batch.emplace_back(const_cast<char*>(static_cast<const char*>(slots.front()))));
    names::forEachHashed(dict_.traits().hasher, this, batch.size(), nameAt,
                         [&](std::size_t index, Name name) {
                           check(dict_.unlink(batch[index], name.hash), "a hidden member was not in its set");
                           destroy(batch[index]);
                           pacer.stepBytes(name.bytes.size());
                           return true;
                         });
  }
  assert(dict_.size() == hidden_->visibleCount);
  const Scratch<std::unique_ptr<Hidden>> spent(environment, std::move(hidden_));
  // Cron does not know of a shrink that these removals have started.
  while (!wasRehashing && dict_.rehash(bucketsPerStep)) pacer.step(entriesPerStep);
}

template <std::size_t Width>
Cursor RecordTable<Width>::collect(Cursor cursor, std::vector<Record<Width>>& batch) const {
  constexpr std::size_t enough = 128;
  do {
    cursor = scan(cursor, [&](Record<Width> record) {
      prefetch(record.start());
      batch.push_back(record);
    });
  } while (cursor != 0 && batch.size() < enough);
  return cursor;
}

template <std::size_t Width>
Record<Width> RecordTable<Width>::draw(Random& random) noexcept {
  if (!pinned() && !hides()) [[likely]]
    return Record<Width>(dict_.randomEntry(random));
  for (;;)
    if (const char* start = std::as_const(dict_).randomEntry(random); !isHidden(start))
      return Record<Width>(start);
}

template <std::size_t Width>
std::vector<char*> RecordTable<Width>::sampleAtOnce(std::size_t count, Random& random) {
  assert(!hides());
  std::vector<char*> starts(std::min(count, size()));
  dict_.sample(starts, random);
  return starts;
}

template <std::size_t Width>
char* RecordTable<Width>::create(const Texts& texts, std::size_t prefixSize) noexcept {
  const std::size_t bytes = prefixSize + Record<Width>::sizeFor(texts);
  char* start = static_cast<char*>(slabs::allocate(bytes)) + prefixSize;
  assert(prefixSizeOf(start) == prefixSize);
  Record<Width>::write(start, texts);
  recordBytes_ += slabs::goodSize(bytes);
  return start;
}

template <std::size_t Width>
void RecordTable<Width>::destroy(char* start) noexcept {
  assert(recordBytes_ >= slabs::goodSize(allocationSizeOf(start)));
  recordBytes_ -= slabs::goodSize(allocationSizeOf(start));
  dict_.release(start);
}

template <std::size_t Width>
char* RecordTable<Width>::overwrite(char* start, const Texts& texts, std::uint64_t hash,
                                    std::size_t prefixSize) noexcept {
  if (prefixSizeOf(start) != prefixSize ||
      slabs::goodSize(allocationSizeOf(start)) != slabs::goodSize(prefixSize + Record<Width>::sizeFor(texts)))
    return recreate(start, texts, hash, prefixSize);
  Record<Width>::write(start, texts);
  return start;
}

template <std::size_t Width>
char* RecordTable<Width>::recreate(char* start, const Texts& texts, std::uint64_t hash,
                                   std::size_t prefixSize) noexcept {
  char* created = create(texts, prefixSize);
  dict_.repoint(start, created, hash);
  destroy(start);
  return created;
}

template class RecordTable<1>;
template class RecordTable<2>;

}  // namespace dictum::store
