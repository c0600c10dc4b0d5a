#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "tests/support/endpoint.hpp"

namespace dictum::test {

/// A client of a cluster on loopback. It learns who owns a slot only from redirects.
class ClusterClient {
 public:
  /// Opens a connection to a port, or throws.
  using Connector = std::function<std::unique_ptr<Endpoint>(std::uint16_t)>;

  /// It asks these nodes in turn about a slot whose owner it does not know.
  explicit ClusterClient(std::vector<std::uint16_t> ports, Connector connect = connectPlainly)
      : ports_(std::move(ports)), connect_(std::move(connect)) {}

  /// Follows MOVED and ASK a few times, and returns the last reply. It never repeats a request that may have
  /// run: if the connection breaks, it returns nothing.
  std::optional<Resp> run(int slot, const Words& request);
  /// On the connection that gave the last reply, as WAIT needs.
  std::optional<Resp> runOnSameConnection(const Words& request) { return send(lastPort_, request); }

 private:
  static std::unique_ptr<Endpoint> connectPlainly(std::uint16_t port);
  std::optional<Resp> send(std::uint16_t port, const Words& request);

  std::vector<std::uint16_t> ports_;
  Connector connect_;
  std::size_t guesses_ = 0;
  std::uint16_t lastPort_ = 0;
  std::map<int, std::uint16_t> owners_;
  std::map<std::uint16_t, std::unique_ptr<Endpoint>> connections_;
};

}  // namespace dictum::test
