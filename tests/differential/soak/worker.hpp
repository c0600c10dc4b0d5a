#pragma once

#include <cstddef>
#include <memory>

#include "tests/differential/soak/route.hpp"
#include "tests/differential/soak/tally.hpp"
#include "tests/differential/soak/workloads.hpp"

namespace dictum::test {

/// A client that sends a pipeline of one workload in each round, as the user `app`. It follows redirects, and
/// restores in the next round what DUMP has given it.
class Worker {
 public:
  struct Habits {
    std::size_t patternsPerRound;
    bool overTls;
    bool resp3;
  };

  Worker(Route& route, Workload& workload, Habits habits, Tally& tally)
      : route_(route), workload_(workload), habits_(habits), tally_(tally) {}

  void send();
  /// Reads every reply of the round, and fails the test on one that is not to be expected.
  void receive();

 private:
  Pipeline nextRequests();
  void receiveReplies();
  void skipToEndOfRound();
  void repeatWithAsking(std::size_t importer, const Pipeline& requests);
  void takeReply(const Words& request, const Resp& reply);
  void loseConnection();

  Route& route_;
  Workload& workload_;
  Habits habits_;
  Tally& tally_;
  std::unique_ptr<UserConnection> connection_;
  std::size_t server_ = 0;
  Pipeline unanswered_;
  Words payloads_;
};

}  // namespace dictum::test
