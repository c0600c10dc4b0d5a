#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <string>

#include "commands/core/user.hpp"
#include "protocol/reply.hpp"
#include "store/keyspace/entry.hpp"

namespace dictum::commands {

/// ACL LOG: the latest denied requests and failed logins, with a count of each kind for INFO.
///
/// Invariant: there are at most `maxLength_` entries, and the one that was updated last comes first.
class AclLog {
 public:
  struct Event {
    Denial::Reason reason;
    AclContext context;
    std::string object;
    std::string user;

    bool operator==(const Event&) const = default;
  };

  /// An object or a user name is cut to this, as whoever was denied has chosen it.
  static constexpr std::size_t longestText = 4096;

  /// An event that repeats a recent one is counted in that one's entry.
  void add(Event event, std::string clientInfo, store::Millis now);
  void describe(protocol::Reply reply, std::size_t most, store::Millis now) const;
  void clear() noexcept { entries_.clear(); }
  void setMaxLength(std::size_t length);

  std::uint64_t count(Denial::Reason reason) const {
    return counts_.contains(reason) ? counts_.at(reason) : 0;
  }

 private:
  struct Entry {
    Event event;
    std::string clientInfo;
    std::uint64_t id;
    std::uint64_t count;
    store::Millis created;
    store::Millis updated;
  };

  std::deque<Entry> entries_;
  std::size_t maxLength_ = 128;
  std::uint64_t nextId_ = 0;
  std::map<Denial::Reason, std::uint64_t> counts_;
};

}  // namespace dictum::commands
