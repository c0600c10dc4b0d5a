#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <future>
#include <memory>
#include <vector>

#include "tests/differential/soak/caching_client.hpp"
#include "tests/differential/soak/worker.hpp"

namespace dictum::test {

/// The soak's clients. In a round, each sends a pipeline before any of them reads, so that the servers have
/// them all at once. The routes must outlive it.
class Crowd {
 public:
  Crowd(std::size_t maxmemory, Tally& tally) : workloads_(maxmemory), tally_(tally) {}

  /// Adds clients of every workload, `teams` times over, and one more in each round that vanishes.
  void addWorkers(Route& route, int teams);
  void addReader(Route& route);
  void addCachingClient(const std::vector<const Route*>& routes, std::size_t server, bool broadcast);

  /// Plays a round in another thread, and runs `step` in this one once some of the clients have sent. So the
  /// step meets work that is under way, and requests go on arriving during it.
  void playRound(const std::function<void()>& step);

 private:
  void send(std::promise<void> timeForStep);
  /// Reads every reply of the round and checks the caches.
  void receive();
  void addWorker(Route& route, Workload& workload, std::size_t patternsPerRound);
  void startVanishing(const Route& route);

  Workloads workloads_;
  Tally& tally_;
  std::deque<Worker> workers_;
  std::deque<CachingClient> cachingClients_;
  std::vector<const Route*> routesOfVanishing_;
  std::vector<std::unique_ptr<UserConnection>> vanishing_;
};

}  // namespace dictum::test
