#include <gtest/gtest.h>

#include <algorithm>

#include "tests/differential/harness/generator.hpp"
#include "tests/differential/harness/proxy.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/support/contents.hpp"
#include "tests/support/node.hpp"

namespace dictum::test {

namespace {

using Kind = Server::Kind;

Resp dataAndFunctionsOf(Endpoint& server) {
  Resp contents = contentsOf(server, true);
  Words sources;
  for (const Resp& library : server.run("FUNCTION LIST WITHCODE").items)
    sources.push_back(library.field("library_code").text);
  contents.items.push_back(Bulks(sources).sorted());
  return contents;
}

/// Redis 7.0 leaves these out of its stream: how many entries a group has read, its consumers that got none,
/// and how often an entry was delivered again.
void blankReadCounts(Resp& contents) {
  for (Resp& key : contents.items) {
    if (key.items.size() < 4 || key[2] != Simple("stream")) continue;
    for (Resp& group : key.items[3].items.back().items) {
      std::vector<Resp>& fields = group.items[0].items;
      for (const char* name : {"entries-read", "lag", "consumers"})
        std::ranges::find(fields, Bulk(name))[1] = null;
      for (Resp& pending : group.items[1].items) pending.items.back() = null;
    }
  }
}

/// A primary, and a replica that reaches it through a proxy.
class Pair {
 public:
  Pair(const Scenario& scenario, Kind primary, Kind replica, int run)
      : scenario_(scenario),
        generator_(scenario, run),
        primaryKind_(primary),
        primary_({}, primary),
        replica_({}, replica),
        writer_(primary_.server().connect()),
        proxy_(primary_.port()) {
    replica_.follow(proxy_.port());
  }

  void play() {
    constexpr int rounds = 4;
    for (int round = 0; round < rounds && !testing::Test::HasFailure(); ++round) {
      ASSERT_TRUE(replica_.catchesUpWith(primary_)) << replica_.server().process().output();
      const bool withFullSync = round == 2;
      const std::string fullSyncs = primary_.info("sync_full");
      playRound(withFullSync);
      compare();
      EXPECT_EQ(primary_.info("sync_full") != fullSyncs, withFullSync);
    }
    // A full sync would hide what a command that cannot be applied has done.
    EXPECT_EQ(replica_.info("master_stream_last_error"), "") << replica_.server().process().output();
    EXPECT_TRUE(testing::Test::HasFailure() || primary_.info("sync_partial_ok") != "0");
  }

 private:
  /// The link is cut at some byte of the stream. Or else the replica starts afresh halfway through.
  void playRound(bool withFullSync) {
    constexpr int requests = 200;
    if (!withFullSync) proxy_.cutAfter(1 + generator_.below(generator_.below(2) == 0 ? 100 : 1500));
    writer_.run("SELECT " + std::to_string(generator_.below(3)));
    writer_.run("FLUSHDB");
    for (const std::string& pattern : scenario_.setup) writer_.runWords(generator_.expand(pattern));
    for (int sent = 0; sent < requests; ++sent) {
      const Words request = generator_.next();
      if (primaryKind_ != Kind::Redis70 || !mayChangeRedisUnseen(request)) writer_.runWords(request);
      if (!withFullSync || sent != requests / 2) continue;
      EXPECT_EQ(replica_.run("REPLICAOF NO ONE"), ok);
      replica_.follow(proxy_.port());
    }
    writer_.run("DISCARD");
  }

  void compare() {
    ASSERT_TRUE(replica_.catchesUpWith(primary_)) << replica_.server().process().output();
    proxy_.keepWhole();
    const Resp original = dataAndFunctionsOf(primary_);
    const Resp copy = dataAndFunctionsOf(replica_);
    const Words none;
    const bool fromRedis = primaryKind_ == Kind::Redis70;
    Exchange data{none, fromRedis ? copy : original, fromRedis ? original : copy, primary_};
    withShortestDoubles(data);
    if (fromRedis)
      for (Resp* contents : {&data.dictum, &data.redis}) blankReadCounts(*contents);
    for (std::size_t at = 0; at < std::min(original.items.size(), copy.items.size()); ++at)
      ASSERT_EQ(data.dictum[at], data.redis[at]);
    ASSERT_EQ(data.dictum, data.redis);
  }

  const Scenario& scenario_;
  Generator generator_;
  Kind primaryKind_;
  Node primary_;
  Node replica_;
  SocketClient writer_;
  Proxy proxy_;
};

}  // namespace

void checkReplication(const Scenario& scenario) {
  int run = 0;
  const auto check = [&](const char* direction, Kind primary, Kind replica) {
    SCOPED_TRACE(direction);
    Pair(scenario, primary, replica, run++).play();
  };
  check("Dictum to Dictum", Kind::Dictum, Kind::Dictum);
  check("Redis to Dictum", Kind::Redis70, Kind::Dictum);
  check("Dictum to Redis", Kind::Dictum, Kind::Redis70);
}

}  // namespace dictum::test
