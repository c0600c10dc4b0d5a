// Every row of a running server's command table, against what Redis 8.8 says of the same command.

#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <string_view>

#include "commands/introspection/word_list.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

using commands::introspection::isAmong;

class CommandRows : public testing::Test {
 protected:
  CommandRows() {
    dictum.run("HELLO 3");
    redis.run("HELLO 3");
  }

  /// Calls `compare` with the name and both COMMAND INFO entries of each command that both servers have.
  void forEachCommand(const auto& compare) {
    std::size_t compared = 0;
    const Resp names = dictum.run("COMMAND LIST");
    for (const Resp& name : names.items) {
      const Resp theirs = redis.runWords({"COMMAND", "INFO", name.text})[0];
      if (theirs.isNull()) continue;
      SCOPED_TRACE(name.text);
      compare(name.text, dictum.runWords({"COMMAND", "INFO", name.text})[0], theirs);
      ++compared;
    }
    EXPECT_GT(compared, 300);
  }

  void expectSameKeys(Words request) {
    for (const char* subcommand : {"GETKEYS", "GETKEYSANDFLAGS"}) {
      Words question{"COMMAND", subcommand};
      question.insert(question.end(), request.begin(), request.end());
      EXPECT_EQ(dictum.runWords(question), redis.runWords(question)) << testing::PrintToString(question);
    }
  }

  Server redisServer{{}, Server::Kind::Redis};
  Server dictumServer;
  SocketClient redis = redisServer.connect();
  SocketClient dictum = dictumServer.connect();
};

TEST_F(CommandRows, AgreeOnArityFlagsKeysAndCategories) {
  forEachCommand([&](const std::string& name, const Resp& ours, const Resp& theirs) {
    Resp flags = theirs[2];
    // Dictum serves no data while it loads, and takes subscriptions when memory is full.
    std::erase(flags.items, Simple("no_async_loading"));
    if (isAmong(name, "subscribe psubscribe ssubscribe")) std::erase(flags.items, Simple("denyoom"));
    EXPECT_EQ(ours[2], flags);
    for (const std::size_t field : {0, 1, 3, 4, 5, 6, 7}) EXPECT_EQ(ours[field], theirs[field]);
    EXPECT_EQ(ours[8].kind, theirs[8].kind);
    // Redis does not list DEBUG's subcommands.
    EXPECT_TRUE(ours[9].kind == theirs[9].kind || name == "debug");
  });
}

TEST_F(CommandRows, AgreeOnKeySpecs) {
  forEachCommand([&](const std::string&, const Resp& ours, const Resp& theirs) {
    ASSERT_EQ(ours[8].items.size(), theirs[8].items.size());
    for (std::size_t at = 0; at < ours[8].items.size(); ++at)
      for (const char* field : {"flags", "begin_search", "find_keys"})
        EXPECT_EQ(ours[8][at].field(field), theirs[8][at].field(field));
  });
}

TEST_F(CommandRows, AgreeOnTheKeysOfEveryCommandWithKeysInFixedPlaces) {
  forEachCommand([&](std::string name, const Resp& ours, const Resp&) {
    if (std::ranges::count(ours[2].items, Simple("movablekeys")) > 0) return;
    std::ranges::replace(name, '|', ' ');
    Words request = wordsOf(name);
    const std::int64_t arity = ours[1].integer();
    const std::int64_t longest = arity < 0 && ours[9].items.empty() ? 3 - arity : arity;
    for (; std::ssize(request) <= longest; request.push_back("w" + std::to_string(request.size())))
      if (std::ssize(request) >= std::abs(arity)) expectSameKeys(request);
  });
}

TEST_F(CommandRows, AgreeOnKeysThatDependOnTheArguments) {
  for (const std::string_view line : {"SET k v",
                                      "SET k v GET",
                                      "SET k get EX 1",
                                      "SET k v NX get",
                                      "BITFIELD k",
                                      "BITFIELD k OVERFLOW sat GET u8 0",
                                      "BITFIELD k GET u8 0 INCRBY u8 0 1",
                                      "BITFIELD k GET u8",
                                      "COPY a b DB 1",
                                      "COPY a a DB 1",
                                      "MOVE a 1",
                                      "SORT a",
                                      "SORT a BY w STORE b STORE c",
                                      "SORT_RO a GET x",
                                      "GEORADIUS a 1 1 1 m",
                                      "GEORADIUS a 1 1 1 m STORE b STOREDIST c",
                                      "GEORADIUSBYMEMBER a m 1 m STOREDIST c",
                                      "MIGRATE h 1 k 0 0",
                                      "MIGRATE h 1 \"\" 0 0 AUTH keys KEYS a b",
                                      "XREAD COUNT 1 STREAMS a b 0 0",
                                      "XREADGROUP GROUP g c STREAMS a b > >",
                                      "EVAL s 0",
                                      "EVAL s 2 a b c",
                                      "EVAL s 3 a",
                                      "EVALSHA s 1 a",
                                      "EVAL_RO s 1 a",
                                      "EVALSHA_RO s 1 a",
                                      "FCALL f 1 a b",
                                      "FCALL_RO f 1 a b",
                                      "LMPOP 2 a b LEFT",
                                      "BLMPOP 0 2 a b LEFT",
                                      "ZMPOP 2 a b MIN",
                                      "BZMPOP 0 2 a b MIN",
                                      "SINTERCARD 2 a b",
                                      "ZINTERCARD 2 a b",
                                      "ZUNION 2 a b",
                                      "ZINTER 2 a b",
                                      "ZDIFF 3 a b",
                                      "ZUNIONSTORE d 2 a b",
                                      "ZINTERSTORE d 2 a b",
                                      "ZDIFFSTORE d 0 a"})
    expectSameKeys(wordsOf(line));
}

}  // namespace
}  // namespace dictum::test
