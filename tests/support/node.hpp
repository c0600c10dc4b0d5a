#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "tests/support/process.hpp"

namespace dictum::test {

/// A server that is set to replicate without delay, and one client of it.
class Node final : public Endpoint {
 public:
  explicit Node(const Words& arguments = {}, Server::Kind kind = Server::Kind::Dictum);

  void sendWords(const Words& words) override { client_.sendWords(words); }
  Resp receive() override { return client_.receive(); }

  Server& server() noexcept { return server_; }
  std::uint16_t port() const noexcept { return server_.port(); }

  /// A field of INFO; empty if there is none.
  std::string info(std::string_view field);
  [[nodiscard]] bool comesToShow(std::string_view field, std::string_view value);

  /// Sends REPLICAOF, and does not wait for the link.
  void follow(std::uint16_t primaryPort);
  /// Waits until its link is up and it has all of the other's stream.
  [[nodiscard]] bool catchesUpWith(Node& primary);

 private:
  Server server_;
  SocketClient client_;
};

}  // namespace dictum::test
