#include "tests/differential/cluster/cluster_client.hpp"

#include <stdexcept>
#include <string>

#include "tests/support/socket_client.hpp"

namespace dictum::test {

std::optional<Resp> ClusterClient::run(int slot, const Words& request) {
  constexpr int mostRedirects = 5;
  if (!owners_.contains(slot)) owners_[slot] = ports_[guesses_++ % ports_.size()];
  std::optional<Resp> reply = send(owners_[slot], request);
  for (int redirects = 0; reply && reply->isError() && redirects < mostRedirects; ++redirects) {
    const bool moved = reply->text.starts_with("MOVED ");
    if (!moved && !reply->text.starts_with("ASK ")) break;
    const auto port = static_cast<std::uint16_t>(std::stoi(reply->text.substr(reply->text.rfind(':') + 1)));
    if (moved) owners_[slot] = port;
    reply = moved ? ok : send(port, {"ASKING"});
    if (reply == ok) reply = send(port, request);
  }
  if (!reply) owners_.erase(slot);
  return reply;
}

std::unique_ptr<Endpoint> ClusterClient::connectPlainly(std::uint16_t port) {
  return std::make_unique<SocketClient>(port);
}

std::optional<Resp> ClusterClient::send(std::uint16_t port, const Words& request) {
  lastPort_ = port;
  try {
    std::unique_ptr<Endpoint>& connection = connections_[port];
    if (!connection) connection = connect_(port);
    return connection->runWords(request);
  } catch (const std::runtime_error&) {
    connections_.erase(port);
    return std::nullopt;
  }
}

}  // namespace dictum::test
