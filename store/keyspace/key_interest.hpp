#pragma once

#include <cassert>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <list>
#include <string>
#include <string_view>
#include <utility>

#include "dict/map.hpp"

namespace dictum::store {

/// The keys of one database that someone watches, each with a version that every change raises.
///
/// Invariant: a key is here exactly while it has a watcher.
class WatchedKeys {
 public:
  bool empty() const noexcept { return keys_.empty(); }
  std::size_t size() const noexcept { return keys_.size(); }

  /// Returns the key's version. Each call needs its `unwatch`.
  std::uint64_t watch(std::string_view key) {
    Watch& watch = keys_[key];
    ++watch.watchers;
    return watch.version;
  }
  void unwatch(std::string_view key) noexcept {
    assert(keys_.contains(key));
    if (--keys_.find(key)->watchers == 0) keys_.erase(key);
  }
  std::uint64_t version(std::string_view watchedKey) const noexcept {
    return keys_.find(watchedKey)->version;
  }

  void touch(std::string_view key) noexcept {
    if (Watch* watch = keys_.find(key)) ++watch->version;
  }
  void touchIf(std::predicate<std::string_view> auto changes) {
    for (auto& [key, watch] : keys_.entries())
      if (changes(key)) ++watch.version;
  }

 private:
  struct Watch {
    std::uint64_t version = 0;
    std::size_t watchers = 0;
  };

  Map<std::string, Watch> keys_;
};

/// The keys of one database that someone is blocked on, each with its waiters in the order that they came.
///
/// Invariant: a key is here exactly while it has a waiter.
class BlockedKeys {
 public:
  /// Whatever number the caller knows a waiter by.
  using Waiter = std::uint64_t;
  using Queue = std::list<Waiter>;
  using Ticket = Queue::const_iterator;

  bool empty() const noexcept { return keys_.empty(); }
  std::size_t size() const noexcept { return keys_.size(); }

  Ticket join(std::string_view key, Waiter waiter) {
    Queue& queue = keys_[key].queue;
    return queue.insert(queue.end(), waiter);
  }
  void leave(std::string_view key, Ticket ticket) noexcept {
    assert(keys_.contains(key));
    Queue& queue = keys_.find(key)->queue;
    queue.erase(ticket);
    if (queue.empty()) keys_.erase(key);
  }

  /// Returns true if someone waits for the key and it was not ready already.
  bool markReady(std::string_view key) noexcept {
    Waiters* waiters = keys_.find(key);
    return waiters != nullptr && !std::exchange(waiters->ready, true);
  }
  void markAllReady(std::invocable<std::string_view> auto becameReady) {
    for (auto& [key, waiters] : keys_.entries())
      if (!std::exchange(waiters.ready, true)) becameReady(key);
  }

  /// Makes a key not ready again, and returns its waiters; null if it has none any more.
  const Queue* beginServing(std::string_view key) noexcept {
    Waiters* waiters = keys_.find(key);
    if (!waiters) return nullptr;
    waiters->ready = false;
    return &waiters->queue;
  }

 private:
  struct Waiters {
    Queue queue;
    bool ready = false;
  };

  Map<std::string, Waiters> keys_;
};

}  // namespace dictum::store
