#include "store/eviction/memory_limit.hpp"

#include <algorithm>
#include <cassert>

#include "store/memory/heap.hpp"

namespace dictum::store {

namespace {

std::size_t excessOf(std::size_t bytes, std::size_t bound) noexcept { return bytes - std::min(bytes, bound); }

}  // namespace

void MemoryLimit::forEachDatabase(auto visit) const {
  for (int index = 0; index < store_.databaseCount(); ++index) visit(store_.database(index));
}

void MemoryLimit::setLimit(std::size_t bytes) {
  if (bytes == limit_) return;
  limit_ = bytes;
  measure();
  usedAtStart_ = counted_;
  setLevel(Outcome::Fits);
  if (limit_ != 0) return;
  ceiling_ = SIZE_MAX;
  forEachDatabase([](Database& database) { database.limitGrowth(SIZE_MAX); });
}

bool MemoryLimit::makeRoom(const Timer& timeIsUp) {
  if (limit_ == 0) return true;
  const Outcome outcome = evictDownTo(level_, timeIsUp);
  // Having got down to a level above the limit leaves the rest of the backlog as it was.
  setLevel(outcome == Outcome::Fits && exceeded() ? Outcome::OutOfTime : outcome);
  return outcome != Outcome::OutOfKeys;
}

bool MemoryLimit::catchUp(const Timer& timeIsUp) {
  if (limit_ == 0) return false;
  const Outcome outcome = evictDownTo(limit_, timeIsUp);
  setLevel(outcome);
  const bool enforced = store_.environment().removesKeys();
  // A table that is tiny compared with the limit may always grow.
  const std::size_t room = enforced ? std::max(excessOf(limit_, counted_), limit_ / 256) : SIZE_MAX;
  forEachDatabase([room](Database& database) { database.limitGrowth(room); });
  if (!enforced) return false;
  if (outcome == Outcome::OutOfTime) return true;

  // The tables that rehashes leave behind are not counted, so they must go soon.
  bool rehashing = false;
  if (counted_ + uncounted_ > limit_)
    forEachDatabase([&](Database& database) { rehashing = rehashing || database.rehashSlice(); });
  return rehashing;
}

std::size_t MemoryLimit::uncounted() const {
  std::size_t bytes = exempt_() + store_.environment().reclaimer.pendingBytes();
  forEachDatabase([&](const Database& database) { bytes += database.keyspace().outgoingTableBytes(); });
  return bytes;
}

MemoryLimit::Outcome MemoryLimit::evictDownTo(std::size_t target, const Timer& timeIsUp) {
  measure();
  if (counted_ <= target) return Outcome::Fits;
  if (!store_.environment().removesKeys()) {
    usedAtStart_ = counted_;
    return Outcome::OutOfTime;
  }
  // Going a little further lets the next few dozen small writes pass without a look.
  const std::size_t slack = std::min<std::size_t>(limit_ / 1024, 4096);
  for (;;) {
    const bool keysLeft = evictSome(counted_ - target + slack);
    forEachDatabase([](Database& database) { database.tightenTables(); });
    measure();
    if (counted_ <= target && (keysLeft || !exceeded())) return Outcome::Fits;
    if (!keysLeft) return Outcome::OutOfKeys;
    if (timeIsUp()) return Outcome::OutOfTime;
  }
}

/// Returns false if the keys ran out.
bool MemoryLimit::evictSome(std::size_t bytes) {
  constexpr int mostKeys = 64;
  std::size_t freed = 0;
  for (int keys = 0; keys < mostKeys && freed < bytes; ++keys) {
    const auto size = evictor_.evictOne();
    if (!size) return false;
    freed += *size;
  }
  return true;
}

void MemoryLimit::measure() {
  uncounted_ = uncounted();
  counted_ = excessOf(heap::used(), uncounted_);
}

void MemoryLimit::setLevel(Outcome outcome) noexcept {
  usedAtStart_ = std::min(usedAtStart_, counted_);
  // Writers must not outrun eviction: past this, every request helps with the backlog.
  const std::size_t highest = std::max(usedAtStart_, limit_ + limit_ / 16);
  level_ = outcome == Outcome::OutOfTime ? std::clamp(counted_, limit_, highest) : limit_;
  assert(level_ >= limit_);
  ceiling_ = level_ + uncounted_;
}

}  // namespace dictum::store
