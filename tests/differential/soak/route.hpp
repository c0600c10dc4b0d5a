#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "tests/differential/soak/logins.hpp"

namespace dictum::test {

struct ServerPorts {
  std::uint16_t plain;
  std::uint16_t tls;
};

/// Where some clients send their requests: to one server, or to the owner of one slot of a cluster.
class Route {
 public:
  /// To database 3 of that server.
  Route(const Logins& logins, ServerPorts server) : logins_(logins), servers_{server} {}
  /// To whichever of the nodes owns the slot. It learns that from redirects.
  Route(const Logins& logins, std::vector<ServerPorts> nodes, int slot);

  bool inCluster() const noexcept { return !tag_.empty(); }
  /// Puts the slot's hash tag into each word that begins with `app:`.
  void addTag(Words& request) const;

  /// Servers are known by their index. This is the one to ask now.
  std::size_t owner() const noexcept { return owner_; }
  /// The server that a MOVED or an ASK names.
  std::size_t serverIn(const Resp& redirect) const;
  void follow(const Resp& moved) { owner_ = serverIn(moved); }
  /// Turns to another server, if that one was the one to ask.
  void avoid(std::size_t server);

  std::unique_ptr<UserConnection> connect(std::size_t server, bool overTls, const std::string& user) const;
  /// Runs `talk`, and returns false if a connection breaks in a cluster, whose nodes are killed now and then.
  /// It lets the exception through for a server that hangs, and outside a cluster.
  bool survives(const std::function<void()>& talk) const;

 private:
  const Logins& logins_;
  std::vector<ServerPorts> servers_;
  std::string tag_;
  std::size_t owner_ = 0;
};

}  // namespace dictum::test
