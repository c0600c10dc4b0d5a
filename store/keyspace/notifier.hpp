#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "store/keyspace/environment.hpp"
#include "store/keyspace/event.hpp"
#include "store/keyspace/key_interest.hpp"
#include "store/keyspace/name.hpp"

namespace dictum::store {

class Value;

/// Passes what happens to the keys of one database on to all who care: watchers (WATCH), blocked clients, and
/// through the `Observer` the subscribers to keyspace events, client-side caches, the AOF and the replicas.
/// It belongs to the database's number, and so stays where it is when the keys are flushed or swapped.
///
/// Usually nobody cares. So the tests for that are inline, and the rest is kept out of a command's code.
class Notifier {
 public:
  Notifier(Environment& environment, int database) noexcept
      : environment_(environment), database_(database) {}

  Environment& environment() const noexcept { return environment_; }
  int database() const noexcept { return database_; }

  WatchedKeys& watched() noexcept { return watched_; }
  const WatchedKeys& watched() const noexcept { return watched_; }
  BlockedKeys& blocked() noexcept { return blocked_; }
  const BlockedKeys& blocked() const noexcept { return blocked_; }

  /// If not, a change only has to be counted, and `announce` and `keyChanged` may be left out.
  bool changesAreObserved() const noexcept {
    return (environment_.interestBits() | watched_.size() | blocked_.size()) != 0 ||
           environment_.usage.measure == Usage::Measure::Modification;
  }

  /// Counts a hit, or a miss if `entry` is null.
  void keyLookedUp(Key key, const Entry* entry) const {
    ++(entry ? environment_.counters.hits : environment_.counters.misses);
    if (!entry) publish(events::keyMiss, key.bytes);
  }

  // Keyspace events of a command.

  [[gnu::noinline]] void announce(Event event, const Value& value) const;
  [[gnu::noinline]] void announceOverwrite(const Value& value, Type old, Type next) const;
  /// The fields are every `step`th of `words`.
  [[gnu::noinline]] void announceFields(Event event, std::string_view key,
                                        std::span<const std::string_view> words, std::size_t step) const;

  /// A command has finished changing the key. Caches hear of it in any case; watchers and blocked clients
  /// only if `forWatchers`.
  [[gnu::noinline]] void keyChanged(Value& value, bool forWatchers);
  /// The store has removed a key that no command has deleted. Watchers are left to the caller.
  void keyDropped(Key key, Event event);
  /// The store has removed these fields of a hash, as their deadlines had passed.
  void fieldsExpired(Key key, std::span<const std::string> fields) const;
  /// All keys are about to be flushed or swapped. `changes` says whether a watched key is affected.
  void keysReplaced(std::predicate<std::string_view> auto changes) {
    watched_.touchIf(changes);
    blocked_.markAllReady([this](std::string_view key) { noteReady(key); });
    if (environment_.reportsChanges) environment_.observer->keysReplaced();
  }

  /// Lets the requests that wait for a key run again, without touching its watchers.
  void wakeBlocked(std::string_view key);

 private:
  void publish(Event event, std::string_view key) const {
    if ((environment_.notifiedEvents & static_cast<std::uint16_t>(event.kind)) != 0) [[unlikely]]
      environment_.observer->notify(database_, event, key);
  }
  void noteReady(std::string_view key) const;

  Environment& environment_;
  WatchedKeys watched_;
  BlockedKeys blocked_;
  int database_;
};

}  // namespace dictum::store
