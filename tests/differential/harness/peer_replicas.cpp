#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <deque>

#include "protocol/double_text.hpp"
#include "tests/differential/harness/generator.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/support/contents.hpp"
#include "tests/support/node.hpp"

namespace dictum::test {

namespace {

/// Each server prints scores in its own way, and a zero keeps its sign only in a large sorted set.
Resp contentsWithPlainScores(Endpoint& server) {
  Resp contents = contentsOf(server, true);
  for (Resp& key : contents.items) {
    if (key[2] != Simple("zset")) continue;
    std::vector<Resp>& pairs = key.items[3].items;
    for (std::size_t at = 1; at < pairs.size(); at += 2)
      pairs[at].text = protocol::DoubleText(std::strtod(pairs[at].text.c_str(), nullptr) + 0.0).view();
  }
  return contents;
}

void expectSameData(Node& primary, std::deque<Node>& replicas) {
  const Resp original = contentsWithPlainScores(primary);
  for (Node& replica : replicas) {
    SCOPED_TRACE("the replica that reports version " + replica.info("redis_version"));
    ASSERT_TRUE(replica.catchesUpWith(primary)) << replica.server().process().output();
    const Resp copy = contentsWithPlainScores(replica);
    for (std::size_t at = 0; at < std::min(original.items.size(), copy.items.size()); ++at)
      ASSERT_EQ(original[at], copy[at]);
    ASSERT_EQ(original, copy);
  }
}

}  // namespace

void checkPeersAsReplicas(const Scenario& scenario) {
  constexpr int rounds = 40;
  constexpr int requestsPerRound = 25;
  Node primary;
  std::deque<Node> replicas;
  for (const Server::Kind kind : {Server::Kind::Redis70, Server::Kind::Redis, Server::Kind::Valkey})
    replicas.emplace_back(Words(), kind).follow(primary.port());
  expectSameData(primary, replicas);

  Generator generator(scenario, 0);
  for (int round = 0; round < rounds && !testing::Test::HasFailure(); ++round) {
    if (round == rounds / 2) useTinyLimits(primary);
    primary.run("FLUSHALL");
    for (const std::string& pattern : scenario.setup) primary.runWords(generator.expand(pattern));
    std::string sent;
    for (int count = 0; count < requestsPerRound; ++count) {
      const Words request = generator.next();
      sent += '\n' + testing::PrintToString(request);
      primary.runWords(request);
    }
    SCOPED_TRACE(sent);
    expectSameData(primary, replicas);
  }
  // A second full sync would hide a difference, and a replica passes over an effect that it does not know.
  EXPECT_EQ(primary.info("sync_full"), std::to_string(replicas.size()));
  for (Node& replica : replicas) EXPECT_EQ(replica.info("unexpected_error_replies"), "0");
}

}  // namespace dictum::test
