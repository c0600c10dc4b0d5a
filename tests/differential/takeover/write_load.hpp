#pragma once

#include <cstddef>
#include <deque>
#include <vector>

#include "tests/differential/harness/generator.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/support/endpoint.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

/// Seeded random requests of every family, which go on from one server to the next. They leave only data that
/// the peer can hold, and nothing that expires during a test.
///
/// All families use the same few key names. So each has database 0 to itself for its turn, and between turns
/// its keys rest in database 3 under a prefix.
class WriteLoad {
 public:
  explicit WriteLoad(Server::Kind peer);

  /// Gives each family one turn on that server.
  void playRound(Endpoint& server);

 private:
  void playTurn(Endpoint& server, std::size_t family);

  Server::Kind peer_;
  std::vector<Scenario> families_;
  std::deque<Generator> generators_;
};

}  // namespace dictum::test
