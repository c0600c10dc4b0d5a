#include "tests/differential/harness/scenario.hpp"

#include <gtest/gtest.h>

#include <deque>
#include <utility>

#include "commands/engine.hpp"
#include "protocol/words.hpp"
#include "store/keyspace/limits.hpp"
#include "tests/differential/harness/generator.hpp"
#include "tests/support/contents.hpp"
#include "tests/support/info.hpp"
#include "tests/support/local_engine.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

/// All data is compared, and then flushed, after this many requests.
constexpr int requestsPerRound = 250;

/// The latest requests, for a failure's message.
class History {
 public:
  void add(const Words& request) {
    requests_.push_back(request);
    if (requests_.size() > 12) requests_.pop_front();
  }

  friend std::ostream& operator<<(std::ostream& out, const History& history) {
    for (const Words& request : history.requests_) {
      std::string line;
      for (const std::string& word : request) line += protocol::quoted(word.substr(0, 80)) + ' ';
      out << "\n  " << line.substr(0, 600);
    }
    return out;
  }

 private:
  std::deque<Words> requests_;
};

void expectSameContents(const Resp& actual, const Resp& expected, const History& history) {
  for (std::size_t at = 0; at < std::min(actual.items.size(), expected.items.size()); ++at)
    ASSERT_EQ(actual[at], expected[at]) << "the data differs after" << history;
  ASSERT_EQ(actual, expected) << "the data differs after" << history;
}

void setTinyLimits(store::Limits& limits) {
  limits.hashMaxListpackEntries = limits.setMaxIntsetEntries = limits.setMaxListpackEntries = 4;
  limits.zsetMaxListpackEntries = limits.streamNodeMaxEntries = 4;
  limits.listMaxListpackSize = 3;
  limits.hllSparseMaxBytes = 40;
}

void replay(const std::vector<Words>& effects, LocalEngine& replica, LocalClient& link,
            const History& history) {
  bool& replaying = replica.engine().store().environment().replaying;
  replaying = true;
  for (const Words& effect : effects)
    EXPECT_FALSE(link.runWords(effect).isError()) << effect.front() << " failed after" << history;
  replaying = false;
}

/// Follows a server's count of changes on a connection of its own, which is never inside a transaction.
class ChangeCounter {
 public:
  explicit ChangeCounter(const Server& server) : client_(server.connect()) {}

  /// The changes since the last call.
  std::int64_t take() {
    const std::int64_t total = std::stoll(infoField(client_, "rdb_changes_since_last_save", "persistence"));
    return total - std::exchange(seen_, total);
  }

 private:
  SocketClient client_;
  std::int64_t seen_ = 0;
};

class Comparison {
 public:
  Comparison(const Scenario& scenario, const Server& dictum, const Server& redis, int run)
      : scenario_(scenario),
        dictum_(dictum.connect()),
        redis_(redis.connect()),
        dictumChanges_(dictum),
        redisChanges_(redis),
        comparesChanges_(scenario.comparesChanges && run % 2 == 0),
        generator_(scenario, run) {
    for (SocketClient* server : {&dictum_, &redis_}) {
      if (run == 2) useTinyLimits(*server);
      if (run % 2 == 1) server->run("HELLO 3");
    }
    dictumChanges_.take();
    redisChanges_.take();
  }

  void playRound() {
    exchange({"FLUSHALL"});
    for (const std::string& pattern : scenario_.setup) exchange(generator_.expand(pattern));
    for (int i = 0; i < requestsPerRound && !testing::Test::HasFailure(); ++i) exchange(generator_.next());
    if (testing::Test::HasFailure()) return;

    exchange({"DISCARD"});
    expectSameContents(contentsOf(dictum_, false), contentsOf(redis_, false), history_);
  }

 private:
  void exchange(const Words& request) {
    history_.add(request);
    redis_.sendWords(request);
    Exchange exchange{request, dictum_.runWords(request), redis_.receive(), redis_};
    if (comparesChanges_) compareChanges(request);
    const auto rule = scenario_.rules.find(request.front());
    if (rule != scenario_.rules.end() && !exchange.dictum.isError() && !exchange.redis.isError()) {
      rule->second(exchange);
      // A rule may write to Redis.
      if (comparesChanges_) redisChanges_.take();
    }
    EXPECT_EQ(exchange.dictum, exchange.redis) << "for the last of" << history_;
  }

  void compareChanges(const Words& request) {
    const std::int64_t ours = dictumChanges_.take();
    const std::int64_t theirs = redisChanges_.take();
    if (mayChangeRedisUnseen(request) && ours == 1 && theirs == 0) return;
    EXPECT_EQ(ours, theirs) << "the count of changes differs for the last of" << history_;
  }

  const Scenario& scenario_;
  SocketClient dictum_;
  SocketClient redis_;
  ChangeCounter dictumChanges_;
  ChangeCounter redisChanges_;
  bool comparesChanges_;
  Generator generator_;
  History history_;
};

}  // namespace

void useTinyLimits(Endpoint& server) {
  ASSERT_EQ(server.run(
                "CONFIG SET hash-max-listpack-entries 4 set-max-intset-entries 4 zset-max-listpack-entries 4 "
                "stream-node-max-entries 4 list-max-listpack-size 3 hll-sparse-max-bytes 40 "
                "set-max-listpack-entries 4"),
            ok);
}

void compareWithRedis(const Scenario& scenario) {
  const Server redisServer({}, scenario.peer);
  const Server dictumServer;
  for (int run = 0; run < 4; ++run) {
    Comparison comparison(scenario, dictumServer, redisServer, run);
    for (int sent = 0; sent < scenario.requests && !testing::Test::HasFailure(); sent += requestsPerRound)
      comparison.playRound();
  }
}

void checkEffects(const Scenario& scenario) {
  LocalEngine primary(1);
  LocalEngine replica(2);
  LocalClient client = primary.connect();
  LocalClient link = replica.connect();
  LocalClient reader = replica.connect();
  Generator generator(scenario, 0);
  History history;

  for (int sent = 0; sent < scenario.requests && !testing::Test::HasFailure(); sent += requestsPerRound) {
    if (sent >= scenario.requests / 2) setTinyLimits(primary.limits());
    client.run("FLUSHALL");
    for (const std::string& pattern : scenario.setup) client.runWords(generator.expand(pattern));
    for (int i = 0; i < requestsPerRound; ++i) {
      const Words request = generator.next();
      history.add(request);
      client.runWords(request);
      ASSERT_TRUE(client.silent()) << "more than one reply to the last of" << history;
      primary.advance(std::chrono::milliseconds(1));
      replay(primary.takeEffects(), replica, link, history);
    }
    client.run("DISCARD");
    expectSameContents(contentsOf(reader, true), contentsOf(client, true), history);
  }
}

}  // namespace dictum::test
