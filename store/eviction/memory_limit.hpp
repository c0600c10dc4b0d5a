#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>

#include "store/eviction/evictor.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::store {

/// Keeps the memory in use within `maxmemory`.
///
/// A request makes room for what has been written since the last one. What it has no time for, and what a
/// lowered limit asks for, is a backlog that `catchUp` works off while requests go on. Nothing is evicted for
/// memory that is about to be freed anyway.
///
/// Invariant: with a limit, `limit_ <= level_ <= ceiling_`.
class MemoryLimit {
 public:
  /// Is asked every few dozen keys whether the time is up.
  using Timer = std::function<bool()>;

  /// `exempt` gives the bytes of the buffers that do not count.
  MemoryLimit(Store& store, std::function<std::size_t()> exempt)
      : store_(store), exempt_(std::move(exempt)), evictor_(store) {}

  /// 0 for no limit.
  void setLimit(std::size_t bytes);
  void setPolicy(EvictionPolicy policy, std::size_t samples) noexcept { evictor_.setPolicy(policy, samples); }

  /// There is no need to call `makeRoom` until `heap::used` is above this. Each call may change it.
  std::size_t ceiling() const noexcept { return ceiling_; }
  /// For a request. Returns false if too much is in use and no key can go.
  bool makeRoom(const Timer& timeIsUp);
  /// For cron, often. Returns whether it has more to do.
  bool catchUp(const Timer& timeIsUp);

  /// Whether more was in use than the limit allows, when last measured.
  bool exceeded() const noexcept { return limit_ != 0 && counted_ > limit_; }
  /// The bytes in use that do not count: exempt buffers, what is still to be freed, and tables being
  /// rehashed.
  std::size_t uncounted() const;

 private:
  enum class Outcome : std::uint8_t { Fits, OutOfTime, OutOfKeys };

  Outcome evictDownTo(std::size_t target, const Timer& timeIsUp);
  bool evictSome(std::size_t bytes);
  void measure();
  void setLevel(Outcome outcome) noexcept;
  void forEachDatabase(auto visit) const;

  Store& store_;
  std::function<std::size_t()> exempt_;
  Evictor evictor_;
  std::size_t limit_ = 0;
  /// The limit plus the backlog: what a request evicts down to.
  std::size_t level_ = 0;
  /// What is left of the memory that was in use when the limit began to be enforced. Evicting that is left to
  /// cron.
  std::size_t usedAtStart_ = 0;
  /// The bytes in use that count against the limit, and those that do not, when last measured.
  std::size_t counted_ = 0;
  std::size_t uncounted_ = 0;
  std::size_t ceiling_ = SIZE_MAX;
};

}  // namespace dictum::store
