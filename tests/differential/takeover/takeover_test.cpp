// Dictum takes over from Redis 8.8 or Valkey 9.1 and hands back, in the ways that docs/moving.md describes.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <optional>
#include <set>
#include <string>

#include "protocol/double_text.hpp"
#include "tests/differential/takeover/write_load.hpp"
#include "tests/support/contents.hpp"
#include "tests/support/node.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

/// Each server prints scores in its own way, and a zero keeps its sign only in a large sorted set.
void makeScoresPlain(Resp& pairs) {
  for (std::size_t at = 1; at < pairs.items.size(); at += 2) {
    std::string& score = pairs.items[at].text;
    score = protocol::DoubleText(std::strtod(score.c_str(), nullptr) + 0.0).view();
  }
}

/// The peers do not replicate a consumer that has asked for entries and got none.
void blankConsumerCounts(Resp& stream) {
  for (Resp& group : stream.items.back().items)
    std::ranges::find(group.items[0].items, Bulk("consumers"))[1] = null;
}

/// An item for each key, and a last one for the libraries of functions.
Resp everythingIn(Endpoint& server) {
  Resp contents = contentsOf(server, true);
  for (Resp& key : contents.items) {
    if (key[2] == Simple("zset")) makeScoresPlain(key.items[3]);
    if (key[2] == Simple("stream")) blankConsumerCounts(key.items[3]);
  }
  Words sources;
  for (const Resp& library : server.run("FUNCTION LIST WITHCODE").items)
    sources.push_back(library.field("library_code").text);
  contents.items.push_back(Bulks(sources).sorted());
  return contents;
}

void expectToHold(Endpoint& server, const Resp& expected) {
  const Resp actual = everythingIn(server);
  for (std::size_t at = 0; at < std::min(actual.items.size(), expected.items.size()); ++at)
    ASSERT_EQ(actual[at], expected[at]);
  ASSERT_EQ(actual.items.size(), expected.items.size());
}

/// Guards against a load that leaves too little to compare.
void expectEveryKindOfData(const Resp& contents) {
  std::set<std::string> kinds;
  for (std::size_t at = 0; at + 1 < contents.items.size(); ++at) {
    const std::string& type = contents[at][2].text;
    const Resp& value = contents[at][3];
    kinds.insert(type);
    if (contents[at][4].integer() > 0) kinds.insert("key TTL");
    if (type == "hash" && value.items.size() % 2 == 1) kinds.insert("field TTL");
    if (type == "stream" && !value.items.back().items.empty()) kinds.insert("group");
  }
  EXPECT_EQ(kinds, (std::set<std::string>{"string", "list", "set", "zset", "hash", "stream", "key TTL",
                                          "field TTL", "group"}));
}

void expectToMirror(Node& replica, Node& primary) {
  ASSERT_TRUE(replica.catchesUpWith(primary)) << replica.server().process().output();
  const Resp contents = everythingIn(primary);
  expectEveryKindOfData(contents);
  expectToHold(replica, contents);
}

/// A client goes on counting through the FAILOVER, until the old primary refuses it.
void failOver(Node& primary, Node& replica) {
  ASSERT_TRUE(replica.catchesUpWith(primary));
  SocketClient writer = primary.server().connect();
  Resp acknowledged = writer.run("INCR writes");
  primary.sendWords({"FAILOVER", "TO", "127.0.0.1", std::to_string(replica.port())});
  Resp reply = acknowledged;
  const bool refused = eventually([&] {
    acknowledged = reply;
    reply = writer.run("INCR writes");
    return reply.isError();
  });
  ASSERT_EQ(primary.receive(), ok);
  ASSERT_TRUE(refused && contains(reply.text, "READONLY")) << reply;
  ASSERT_TRUE(primary.comesToShow("master_failover_state", "no-failover"));
  EXPECT_EQ(replica.info("role"), "master");
  EXPECT_EQ(replica.run("GETDEL writes"), Bulk(acknowledged.text));
}

class Takeover : public testing::TestWithParam<Server::Kind> {
 protected:
  /// Starts a server on the folder, checks that it has all that the last one left, writes to it and stops it.
  void serveFromFolder(Server::Kind kind, bool withAof) {
    Words options = {"--dir", folder_.path(), "--appendonly", withAof ? "yes" : "no", "--appendfsync", "no"};
    if (kind == Server::Kind::Dictum && peer == Server::Kind::Valkey)
      options.insert(options.end(), {"--rdb-dialect", "valkey"});
    Node server(options, kind);
    if (left_) expectToHold(server, *left_);
    if (HasFailure()) return;
    load.playRound(server);
    if (withAof) {
      // The next server gets both a base and commands behind it.
      ASSERT_FALSE(server.run("BGREWRITEAOF").isError());
      ASSERT_TRUE(server.comesToShow("aof_rewrite_scheduled", "0") &&
                  server.comesToShow("aof_rewrite_in_progress", "0"));
      load.playRound(server);
    }
    left_ = everythingIn(server);
    expectEveryKindOfData(*left_);
    server.send(withAof ? "SHUTDOWN" : "SHUTDOWN SAVE");
    ASSERT_EQ(server.server().process().wait(), 0);
  }

  void moveInAndBackByFiles(bool withAof) {
    for (const Server::Kind kind : {peer, Server::Kind::Dictum, peer}) {
      SCOPED_TRACE(kind == peer ? "in the peer" : "in Dictum");
      ASSERT_NO_FATAL_FAILURE(serveFromFolder(kind, withAof));
    }
  }

  const Server::Kind peer = GetParam();
  WriteLoad load{peer};

 private:
  TemporaryFolder folder_;
  std::optional<Resp> left_;
};

INSTANTIATE_TEST_SUITE_P(From, Takeover, testing::Values(Server::Kind::Redis, Server::Kind::Valkey),
                         [](const testing::TestParamInfo<Server::Kind>& kind) {
                           return kind.param == Server::Kind::Redis ? "Redis" : "Valkey";
                         });

TEST_P(Takeover, AndBackByReplication) {
  // The backlog holds all that is written, so a second full sync would be a fault.
  const Words options = {"--repl-backlog-size", "64mb"};
  Node old(options, peer);
  Node dictum(options);
  load.playRound(old);

  dictum.follow(old.port());
  load.playRound(old);
  ASSERT_TRUE(dictum.catchesUpWith(old)) << dictum.server().process().output();
  load.playRound(old);
  ASSERT_NO_FATAL_FAILURE(expectToMirror(dictum, old));

  ASSERT_NO_FATAL_FAILURE(failOver(old, dictum));
  load.playRound(dictum);
  load.playRound(dictum);
  ASSERT_NO_FATAL_FAILURE(expectToMirror(old, dictum));

  ASSERT_NO_FATAL_FAILURE(failOver(dictum, old));
  load.playRound(old);
  ASSERT_NO_FATAL_FAILURE(expectToMirror(dictum, old));

  EXPECT_EQ(old.info("sync_full"), "1");
  EXPECT_EQ(dictum.info("sync_full"), "0");
  EXPECT_EQ(dictum.info("master_stream_errors"), "0") << dictum.info("master_stream_last_error");
  EXPECT_EQ(old.info("unexpected_error_replies"), "0") << old.server().process().output();
}

TEST_P(Takeover, AndBackBySnapshot) { moveInAndBackByFiles(false); }
TEST_P(Takeover, AndBackByAof) { moveInAndBackByFiles(true); }

}  // namespace

}  // namespace dictum::test
