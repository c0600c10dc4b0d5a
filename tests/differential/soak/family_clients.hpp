#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

#include "tests/differential/harness/generator.hpp"
#include "tests/differential/soak/tally.hpp"
#include "tests/differential/soak/workloads.hpp"
#include "tests/support/socket_client.hpp"

namespace dictum::test {

/// Clients that send every family's requests, damaged ones too. The families take turns in databases 0 to 2.
class FamilyClients {
 public:
  FamilyClients(std::uint16_t port, Tally& tally);

  void send(std::size_t round);
  /// Reads every reply of the round, and fails the test on an error that is about the server.
  void receive();

 private:
  struct Client {
    SocketClient connection;
    Pipeline unanswered;
  };

  Tally& tally_;
  std::vector<Scenario> families_;
  /// One for each family.
  std::deque<Generator> generators_;
  std::vector<Client> clients_;
};

}  // namespace dictum::test
