#pragma once

#include <cassert>
#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "store/keyspace/entry.hpp"

namespace dictum::store {

/// The keys whose deadline (TTL) was set by a client of this server while it was a replica, earliest first.
///
/// Invariant: each is in the keyspace, with just that deadline. So the owner forgets an entry before it
/// removes it or changes its deadline.
class LocalDeadlines {
 public:
  std::size_t size() const noexcept { return keys_.size(); }

  void add(const Entry& entry) {
    assert(entry.hasDeadline());
    keys_.emplace(*entry.deadline(), entry.key());
  }
  void forget(const Entry& entry) {
    if (!keys_.empty()) [[unlikely]]
      erase(entry);
  }

  /// A key that has expired, if there is one. The text is valid until that key is forgotten.
  std::optional<std::string_view> firstExpired(Millis now) const noexcept {
    if (keys_.empty() || keys_.begin()->first >= now) return std::nullopt;
    return keys_.begin()->second;
  }

 private:
  [[gnu::noinline]] void erase(const Entry& entry) {
    keys_.erase({*entry.deadline(), std::string(entry.key())});
  }

  std::set<std::pair<Millis, std::string>> keys_;
};

}  // namespace dictum::store
