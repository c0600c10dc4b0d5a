// The part of `Turn` for clients that send more than a read takes.

#include <cstddef>
#include <utility>

#include "server/network/turn.hpp"

namespace dictum::server {

namespace {

/// How much more is read from one client in a turn.
constexpr std::size_t shareInputBytes = std::size_t{256} << 10;

}  // namespace

/// For a client whose input ends in the middle of a request. If it is sending much, it is read and served
/// again at once, while its bytes are in the cache. Those reads go into one wide buffer that all clients take
/// turns with, or into a large argument's own block.
void Turn::serveMoreInput(Connection& connection) {
  if (!connection.filledRead && connection.input.size() < BufferPool::smallest / 8) return;
  runBatch();
  // If another client's script has turned busy, this connection may have been closed meanwhile.
  if (handedOver()) return;
  const store::Millis start = environment_.now;
  const std::size_t outputEnd = connection.shareEnd;
  bool wide = false;
  for (std::size_t bytes = 0; !handedOver() && connection.takesRequests() && connection.awaitsBytes;) {
    const auto awaited = connection.parser.awaitedArgument(connection.input.view());
    if (awaited && connection.largeArguments.complete() &&
        LargeArguments::deservesBlock(connection.input, *awaited))
      connection.largeArguments.detach(connection.input, *awaited);
    if (!connection.filledRead || bytes >= shareInputBytes || connection.outputSize() >= outputEnd ||
        environment_.now - start >= shareMillis)
      break;
    if (!wide && connection.largeArguments.empty() && connection.input.size() < LargeArguments::smallest) {
      traffic_.exchangeInput(connection);
      wide = true;
    }
    bytes += traffic_.readMore(connection);
    takeShare(connection);
    runBatch();
  }
  if (wide) traffic_.exchangeInput(connection);
  // The next client's write must not find the empty part of a new block counted against maxmemory.
  connections_.limits().recount(connection);
}

/// Runs the request that has large arguments, if it is whole by now. Returns whether it has run, and the
/// client may go on with its share.
bool Turn::serveLargeRequest(Connection& connection) {
  using Outcome = protocol::RequestParser::Outcome;
  LargeArguments& large = connection.largeArguments;
  large.absorb(connection.input);
  connection.awaitsBytes = !large.complete();
  if (connection.awaitsBytes) return false;
  runBatch();
  if (handedOver() || !connection.takesRequests()) return false;

  const auto [outcome, length] = connection.parser.parse(connection.input.view(), large.arguments(),
                                                         environment_.limits.protoMaxBulkLen, batch_.words());
  connection.awaitsBytes = outcome == Outcome::Incomplete;
  if (outcome == Outcome::Malformed) refuse(connection, connection.parser.error());
  if (outcome != Outcome::Complete) return false;

  const std::size_t before = connection.input.size();
  batch_.add(connection, length, large.received());
  connection.parsed = length;
  const auto outer = std::exchange(environment_.largeArguments, large.blocks());
  runBatch();
  environment_.largeArguments = outer;
  // A request that has to wait stays in the input, and keeps its blocks.
  if (connection.input.size() == before) return false;
  large = {};
  return !handedOver() && connection.takesRequests();
}

}  // namespace dictum::server
