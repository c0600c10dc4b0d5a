#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

#include "tests/differential/harness/generator.hpp"
#include "tests/differential/soak/workloads.hpp"
#include "tests/support/wire.hpp"

namespace dictum::test {

/// The soak's clients. In a round, each sends a pipeline before any of them reads, so that the servers have
/// them all at once. The families take turns in databases 0 to 2, and the workloads share database 3.
class Crowd {
 public:
  Crowd(std::uint16_t primaryPort, std::uint16_t replicaPort, std::size_t maxmemory);

  void send(std::size_t round);
  /// Reads every reply of the round, and fails the test on an error that is not to be expected.
  void receive();

  std::size_t requestsSent() const noexcept { return requestsSent_; }
  /// Whether the server has yet to notice that one of the clients has vanished.
  static bool hasVanishingClients(Endpoint& primary);

 private:
  using Requests = std::vector<Words>;

  /// A scenario, and what draws from it.
  struct Source {
    Source(const Scenario& from, std::uint64_t run) : scenario(from), generator(from, run) {}
    /// The requests of one pattern, undamaged.
    Requests draw();

    const Scenario& scenario;
    Generator generator;
  };

  struct Client {
    Wire wire;
    Requests unanswered;
  };

  struct Worker {
    Client client;
    Source* source;
    std::size_t patternsPerRound;
  };

  Client connect(std::uint16_t port, std::size_t database);
  void hire(int count, std::uint16_t port, const Scenario& scenario, std::size_t patternsPerRound);
  void pipeline(Client& client, Requests requests);
  void sendFamilies(std::size_t round);
  void sendWork(Worker& worker);
  void startVanishing();
  void receiveWork(Worker& worker);

  std::uint16_t primaryPort_;
  std::vector<Scenario> families_;
  Workloads workloads_;
  std::deque<Source> familySources_;
  std::deque<Source> workSources_;
  Source unfinished_;

  std::vector<Client> familyClients_;
  std::vector<Worker> workers_;
  std::vector<Wire> vanishing_;
  /// What DUMP has given in this round, to be restored in the next.
  Words payloads_;
  std::size_t connections_ = 0;
  std::size_t requestsSent_ = 0;
};

}  // namespace dictum::test
