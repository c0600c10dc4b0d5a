#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/client.hpp"
#include "commands/tracking/messenger.hpp"

namespace dictum::commands {

/// BCAST mode: the prefixes that clients listen to. The keys that change under a prefix are collected, and
/// leave as one message a turn.
///
/// Invariants:
/// - A prefix is in `prefixes_` exactly while it has a listener, and `lengths_` counts those by length.
/// - A prefix is in `pending_` exactly while it has changes.
class Broadcasts {
 public:
  using Prefixes = std::set<std::string, std::less<>>;

  explicit Broadcasts(Messenger& messenger) noexcept : messenger_(messenger) {}

  std::size_t prefixCount() const noexcept { return prefixes_.size(); }
  const Prefixes& prefixesOf(const Client& client) const noexcept;

  void listen(Client& client, std::string_view prefix);
  void forget(const Client& client);

  /// `author` is the client whose own change it is, or 0.
  void noteChange(std::string_view key, ClientId author);
  void sendPending();

 private:
  struct Change {
    /// Where its key ends in `Audience::changedKeys`.
    std::size_t keyEnd;
    ClientId author;
  };
  struct Audience {
    std::map<ClientId, Client*> listeners;
    std::vector<Change> changes;
    std::string changedKeys;
  };

  void send(Audience& audience);

  Messenger& messenger_;
  std::map<std::string, Audience, std::less<>> prefixes_;
  /// A key is looked up once for each length that a prefix has.
  std::map<std::size_t, std::size_t> lengths_;
  std::map<ClientId, Prefixes> byClient_;
  std::map<std::string_view, Audience*> pending_;
  std::size_t pendingBytes_ = 0;
};

}  // namespace dictum::commands
