// Payloads and files, from Dictum to redis-server and back.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "commands/engine.hpp"
#include "commands/pubsub/keyspace_events.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "store/text/concat.hpp"
#include "tests/differential/scripting/same_replies.hpp"
#include "tests/store/rdb/files.hpp"
#include "tests/support/contents.hpp"

namespace dictum::test {
namespace {

using store::concat;

/// Texts at the edges of each width that the format has. Around 16378 bytes, a listpack's element takes one
/// more byte to repeat its size.
Words edgeTexts() {
  Words texts = {"", "-0", "007", "9223372036854775808"};
  for (const int bits : {0, 7, 12, 15, 23, 31, 63}) {
    const auto largest = static_cast<std::int64_t>((std::uint64_t{1} << bits) - 1);
    for (const std::int64_t number : {largest, ~largest}) texts.push_back(concat(number));
    if (bits == 63) continue;
    for (const std::int64_t number : {largest + 1, ~largest - 1}) texts.push_back(concat(number));
  }
  for (const std::size_t size : {20, 21, 63, 64, 125, 126, 4095, 4096, 16377, 16378, 16379, 16384, 300'000})
    texts.emplace_back(size, 'x');
  return texts;
}

void addCollections(Endpoint& server, const std::string& prefix, const Words& texts) {
  const Words scores = {"-inf", "-3", "0", "0.25", "4096", "9007199254740992", "inf"};
  const std::string stream = prefix + "stream";
  for (std::size_t at = 0; at < texts.size(); ++at) {
    const std::string& text = texts[at];
    server.sendWords({"RPUSH", prefix + "list", text});
    server.sendWords({"SADD", prefix + "set", text});
    server.sendWords({"SADD", prefix + "integers", concat(at * at * at)});
    server.sendWords({"HSET", prefix + "hash", text, texts[at / 2]});
    server.sendWords({"ZADD", prefix + "zset", scores[at % scores.size()], text});
    server.sendWords({"XADD", stream, concat(1 + at / 3, '-', at % 3 * 99), at % 4 == 0 ? text : "f", text});
    for (int replies = 6; replies > 0; --replies) ASSERT_FALSE(server.receive().isError());
  }
  for (const std::string& line :
       {concat("XGROUP CREATE ", stream, " g 0"), concat("XGROUP CREATE ", stream, " h $"),
        concat("XREADGROUP GROUP g a COUNT 2 STREAMS ", stream, " >"),
        concat("XREADGROUP GROUP g b COUNT 300 STREAMS ", stream, " >"),
        concat("XDEL ", stream, " 1-0 2-99")})
    ASSERT_FALSE(server.run(line).isError());
}

void addEveryForm(Endpoint& server) {
  const Words edges = edgeTexts();
  for (std::size_t at = 0; at < edges.size(); ++at) server.runWords({"SET", concat("string", at), edges[at]});
  addCollections(server, "small:", {edges.begin(), edges.end() - 9});
  addCollections(server, "wide:", edges);
  Words many;
  while (many.size() < 600) many.push_back(concat("a member of some length ", many.size()));
  addCollections(server, "many:", many);
  server.run("XADD emptied MAXLEN 0 18446744073709551615-7 f v");
  server.run("PEXPIREAT small:hash 4000000000000");
}

void copyAll(Endpoint& from, Endpoint& to) {
  for (const std::string& key : from.run("KEYS *").texts()) {
    const std::int64_t deadline = std::max<std::int64_t>(from.runWords({"PEXPIRETIME", key}).integer(), 0);
    ASSERT_EQ(to.runWords({"RESTORE", key, concat(deadline), from.runWords({"DUMP", key}).text, "ABSTTL"}),
              ok)
        << key;
  }
}

class RdbWithRedis : public testing::Test {
 protected:
  void expectSameContents() {
    const Resp ours = contentsOf(dictum, true);
    const Resp theirs = contentsOf(redis, true);
    ASSERT_GT(ours.items.size(), 50U);
    ASSERT_EQ(ours.items.size(), theirs.items.size());
    for (std::size_t at = 0; at < ours.items.size(); ++at) EXPECT_TRUE(ours[at] == theirs[at]) << ours[at][1];
  }

  Server server{{"--sanitize-dump-payload", "yes", "--enable-debug-command", "yes"}, Server::Kind::Redis70};
  SocketClient redis = server.connect();
  std::string path = redis.run("CONFIG GET dir")[1].text + "/dump.rdb";
  LocalEngine engine;
  LocalClient dictum = engine.connect();
};

TEST_F(RdbWithRedis, RedisRestoresOurPayloads) {
  addEveryForm(dictum);
  copyAll(dictum, redis);
  expectSameContents();
  // Redis goes on working in the very listpacks that it was given.
  for (const char* line : {"XREVRANGE wide:stream + -", "XADD many:stream 999-1 f v",
                           "XDEL many:stream 34-99", "XTRIM many:stream MAXLEN 450", "XRANGE many:stream - +",
                           "RPOP wide:list 20", "ZADD small:zset 1 4096", "ZRANK small:zset 127",
                           "HDEL small:hash -4096 007", "SISMEMBER small:integers 27"})
    EXPECT_TRUE(dictum.run(line) == redis.run(line)) << line;
}

TEST_F(RdbWithRedis, WeRestoreRedissPayloads) {
  addEveryForm(redis);
  copyAll(redis, dictum);
  expectSameContents();
}

TEST_F(RdbWithRedis, RedisChecksAndLoadsOurFiles) {
  addEveryForm(dictum);
  dictum.run("MOVE many:set 2");
  for (const std::size_t sliceSize : {0, 1000}) {
    writeFile(path, fileOf(engine.engine().store(), sliceSize == 0, sliceSize));
    Process check({"redis-check-rdb", path});
    EXPECT_EQ(check.wait(), 0) << check.output();
    ASSERT_EQ(redis.run("DEBUG RELOAD NOSAVE"), ok);
    expectSameContents();
  }
}

TEST_F(RdbWithRedis, WeLoadRedissFiles) {
  redis.run("CONFIG SET maxmemory-policy allkeys-lru");
  addEveryForm(redis);
  redis.run("MOVE many:set 2");
  ASSERT_EQ(redis.run("SAVE"), ok);
  ASSERT_EQ(load(engine.engine().store(), readFile(path)), "");
  expectSameContents();
}

TEST_F(RdbWithRedis, LibrariesGoBothWays) {
  const std::string code = "#!lua name=one\nredis.register_function('f', function() return 7 end)";
  dictum.runWords({"FUNCTION", "LOAD", code});
  EXPECT_EQ(redis.runWords({"FUNCTION", "RESTORE", dictum.run("FUNCTION DUMP").text}), ok);
  EXPECT_EQ(redis.run("FCALL f 0"), Integer(7));
  dictum.run("FUNCTION FLUSH");
  EXPECT_EQ(dictum.runWords({"FUNCTION", "RESTORE", redis.run("FUNCTION DUMP").text}), ok);
  EXPECT_EQ(dictum.run("FCALL f 0"), Integer(7));
}

TEST_F(RdbWithRedis, RestoreHasTheSameRepliesAndEvents) {
  SocketClient redisListener = server.connect();
  LocalClient dictumListener = engine.connect();
  redis.run("CONFIG SET notify-keyspace-events EAn");
  engine.engine().pubSub().setKeyspaceEvents(commands::parseKeyspaceEvents("EAn").value());
  for (Endpoint* listener : std::initializer_list<Endpoint*>{&redisListener, &dictumListener})
    listener->run("PSUBSCRIBE *");

  const auto both = [&](const Words& request) {
    expectSameReply(dictum.runWords(request), redis.runWords(request), request);
  };
  both({"SET", "k", "10"});
  both({"DUMP", "k"});
  const std::string payload = redis.run("DUMP k").text;
  const Words payloads = {payload, payload, payload, payload.substr(1), redis.run("FUNCTION DUMP").text};
  const Words times = {"0", "0", "-1", "x", "999999999", "4000000000000"};
  const Words options = {"REPLACE",  "replace",  "ABSTTL",   "IDLETIME 5", "IDLETIME -1",
                         "IDLETIME", "FREQ 255", "FREQ 256", "FREQ x",     "other"};
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): a test repeats itself
  const auto any = [&](const Words& choices) { return choices[random() % choices.size()]; };
  for (int round = 0; round < 500; ++round) {
    Words request = {"RESTORE", "k", any(times), any(payloads)};
    for (auto left = random() % 4; left > 0; --left)
      for (const std::string& word : wordsOf(any(options))) request.push_back(word);
    both(request);
    both({round % 3 == 0 ? "DEL" : "DUMP", "k"});
  }
  while (!dictumListener.silent()) ASSERT_EQ(dictumListener.receive(), redisListener.receive());
}

TEST_F(RdbWithRedis, FunctionRestoreHasTheSameReplies) {
  const auto payloadOf = [&](const std::string& name, const std::string& function) {
    redis.run("FUNCTION FLUSH");
    redis.runWords(
        {"FUNCTION", "LOAD",
         concat("#!lua name=", name, "\nredis.register_function('", function, "', function() end)")});
    return redis.run("FUNCTION DUMP").text;
  };
  redis.run("SET k v");
  const Words payloads = {redis.run("FUNCTION DUMP").text, payloadOf("one", "f"),    payloadOf("one", "g"),
                          payloadOf("two", "g"),           redis.run("DUMP k").text, "damaged"};
  // Dictum writes the oldest version, which is that of Redis 7.0.
  EXPECT_EQ(Server().connect().run("FUNCTION DUMP"), Bulk(payloads.front()));
  std::vector<Words> requests;
  for (const char* policy : {"", "append", "REPLACE", "FLUSH", "other", "FLUSH FLUSH"}) {
    for (const std::string& payload : payloads) {
      Words request = {"FUNCTION", "RESTORE", payload};
      for (const std::string& word : wordsOf(policy)) request.push_back(word);
      requests.insert(requests.end(), {request, {"FCALL", "f", "0"}, {"FCALL", "g", "0"}});
    }
  }
  expectSameReplies(requests);
}

}  // namespace
}  // namespace dictum::test
