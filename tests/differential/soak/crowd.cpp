#include "tests/differential/soak/crowd.hpp"

#include <string>
#include <utility>

namespace dictum::test {

void Crowd::addWorkers(Route& route, int teams) {
  while (teams-- > 0) {
    addWorker(route, workloads_.blocking, 1);
    addWorker(route, workloads_.subscribing, 2);
    addWorker(route, workloads_.forbidden, 1);
    addWorker(route, workloads_.bulk, 50);
    addWorker(route, workloads_.large, 2);
    addWorker(route, workloads_.longCommands, 2);
    addWorker(route, workloads_.atomic, 4);
    addWorker(route, workloads_.hot, 8);
    addWorker(route, workloads_.feeding, 6);
    addWorker(route, workloads_.blocking, 1);
    addReader(route);
    routesOfVanishing_.push_back(&route);
  }
}

void Crowd::addReader(Route& route) { addWorker(route, workloads_.reading, 4); }

void Crowd::addCachingClient(const std::vector<const Route*>& routes, std::size_t server, bool broadcast) {
  cachingClients_.emplace_back(routes, server, broadcast, workloads_.cacheable, tally_);
}

void Crowd::addWorker(Route& route, Workload& workload, std::size_t patternsPerRound) {
  const std::size_t index = workers_.size();
  const Worker::Habits habits{patternsPerRound, index % 3 != 0, index % 2 == 0};
  workers_.emplace_back(route, workload, habits, tally_);
}

void Crowd::playRound(const std::function<void()>& step) {
  std::promise<void> timeForStep;
  const std::future<void> stepIsDue = timeForStep.get_future();
  std::future<void> round = std::async(std::launch::async, [&] {
    send(std::move(timeForStep));
    receive();
  });
  stepIsDue.wait();
  step();
  round.get();
}

void Crowd::send(std::promise<void> timeForStep) {
  for (const Route* route : routesOfVanishing_) route->survives([&] { startVanishing(*route); });
  // Some caches are filled before the round's writes, and the others amid them.
  for (std::size_t index = 0; index < cachingClients_.size(); index += 2) cachingClients_[index].send();
  const Worker& lastBeforeStep = workers_[workloads_.unfinished.below(workers_.size())];
  for (Worker& worker : workers_) {
    worker.send();
    if (&worker == &lastBeforeStep) timeForStep.set_value();
  }
  for (std::size_t index = 1; index < cachingClients_.size(); index += 2) cachingClients_[index].send();
}

/// The client reads no reply. It may stop at any byte, and may leave with a reset.
void Crowd::startVanishing(const Route& route) {
  Workload& workload = workloads_.unfinished;
  auto connection = route.connect(route.owner(), workload.below(3) == 0, "app");
  connection->require({"CLIENT", "SETNAME", "vanishing"});
  std::string bytes = bytesOfPipeline(workload.draw(1, route));
  if (workload.below(3) == 0) bytes.resize(workload.below(bytes.size()));
  connection->sendBytes(bytes);
  if (workload.below(2) == 0) connection->resetOnClose();
  // It leaves either at once, or after the round.
  if (workload.below(2) == 0) vanishing_.push_back(std::move(connection));
  tally_.add("vanished clients");
}

void Crowd::receive() {
  for (Worker& worker : workers_) worker.receive();
  vanishing_.clear();
  for (CachingClient& client : cachingClients_) client.receiveAndCheck();
  tally_.add("rounds");
}

}  // namespace dictum::test
