#include <gtest/gtest.h>

#include <filesystem>
#include <sstream>
#include <string>
#include <vector>

#include "tests/support/contents.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

using Kind = Server::Kind;

class AofInterchange : public testing::Test {
 protected:
  Words with(const Words& options) const {
    Words all = {"--dir", folder.path(), "--appendonly", "yes", "--enable-debug-command", "yes"};
    all.insert(all.end(), options.begin(), options.end());
    return all;
  }

  /// Every type, and the commands whose effects differ from their requests.
  static void writeAllKinds(Endpoint& client, const std::string& round) {
    for (std::string line :
         {"SET s@ v EX 9000",
          "SETEX t@ 9000 v",
          "GETEX t@ PERSIST",
          "INCRBYFLOAT f 0.1",
          R"(APPEND a "\x00\r\n")",
          "SETBIT b 1@ 1",
          "PFADD p x@ y",
          "RPUSH l a b c@",
          "BLPOP l 0",
          "BLMOVE l m LEFT RIGHT 0",
          "SADD set 1 2 x@ y@",
          "SPOP set",
          "HSET h a@ 1",
          "HINCRBYFLOAT h n 1.5",
          "EXPIRE h 9000",
          "ZADD z 1.5 a@ inf b -2 c@",
          "BZPOPMIN z 0",
          "GEOADD g 13.4 52.5 m@",
          "XADD x * f @",
          "XADD x * g @",
          "XADD x MAXLEN ~ 100 * h @",
          "XGROUP CREATE x g@ 0",
          "XREADGROUP GROUP g@ c COUNT 2 STREAMS x >",
          "XGROUP CREATECONSUMER x g@ idle",
          "XAUTOCLAIM x g@ d 0 0 COUNT 1",
          "XADD e MAXLEN 0 * f v",
          "SORT l ALPHA STORE sorted",
          "SET gone v",
          "PEXPIREAT gone 1",
          "MULTI",
          "INCR n",
          "SELECT 2",
          "INCR n",
          "SELECT 0",
          "EXEC",
          "COPY h h@ DB 1",
          "SWAPDB 1 3",
          "EVAL \"redis.call('incr', 'n') redis.call('set', 'time', redis.call('time')[2])\" 0",
          "FUNCTION LOAD REPLACE \"#!lua name=l\\nredis.register_function('f', function() return @ end)\""}) {
      for (std::size_t at = line.find('@'); at != std::string::npos; at = line.find('@'))
        line.replace(at, 1, round);
      const Resp reply = client.run(line);
      ASSERT_FALSE(reply.isError()) << line << ": " << reply;
    }
  }

  static Resp everythingIn(Endpoint& client) {
    return Array{contentsOf(client, true), client.run("FCALL f 0"), client.run("XPENDING x g1")};
  }

  static void rewrite(Endpoint& client) {
    ASSERT_FALSE(client.run("BGREWRITEAOF").isError());
    ASSERT_TRUE(eventually([&] {
      return client.run("INFO persistence")
                 .text.find("aof_rewrite_in_progress:0\r\naof_rewrite_scheduled:0") != std::string::npos;
    }));
  }

  /// One server finds what the last one left, and adds to it.
  void takeTurn(Kind kind, const Words& options, bool rewrites) {
    Server server(with(options), kind);
    SocketClient client = server.connect();
    if (data) {
      EXPECT_EQ(everythingIn(client), *data);
    }
    writeAllKinds(client, std::to_string(++rounds));
    if (rewrites) rewrite(client);
    writeAllKinds(client, std::to_string(++rounds));
    data = everythingIn(client);
    EXPECT_EQ(client.run("DEBUG LOADAOF"), ok);
    // The AOF of Redis 7.0 lacks how many entries a group has read, so what counts is what Redis makes of it.
    if (kind == Kind::Redis70) data = everythingIn(client);
    EXPECT_EQ(everythingIn(client), *data);
    client.send("SHUTDOWN");
    EXPECT_EQ(server.process().wait(), 0) << server.process().output();
  }

  /// Joins the base and the increment, as a Redis before 7 would have had them.
  void makeSingleFile(const std::string& base) const {
    writeFile(folder / "appendonly.aof", readFile(folder / ("appendonlydir/" + base)) +
                                             readFile(folder / "appendonlydir/appendonly.aof.2.incr.aof"));
    std::filesystem::remove_all(folder / "appendonlydir");
  }

  TemporaryFolder folder;
  std::optional<Resp> data;
  int rounds = 0;
};

TEST_F(AofInterchange, RedisAcceptsOursAndWeTakeItBack) {
  takeTurn(Kind::Dictum, {}, true);
  Process check({"redis-check-aof", folder / "appendonlydir/appendonly.aof.manifest"});
  EXPECT_EQ(check.wait(), 0) << check.output();
  takeTurn(Kind::Redis70, {}, false);
  takeTurn(Kind::Dictum, {}, false);
  takeTurn(Kind::Redis70, {}, true);
  takeTurn(Kind::Dictum, {}, false);
}

TEST_F(AofInterchange, ABaseOfRequestsWithTimestampsAndQuotedNames) {
  const Words options = {"--aof-use-rdb-preamble", "no",        "--aof-timestamp-enabled", "yes",
                         "--appendfilename",       "a \"log\"", "--appenddirname",         "a folder"};
  takeTurn(Kind::Redis70, options, true);
  takeTurn(Kind::Dictum, options, true);
  takeTurn(Kind::Redis70, options, false);
}

TEST_F(AofInterchange, ASingleFileWithAPreamble) {
  takeTurn(Kind::Redis70, {}, true);
  makeSingleFile("appendonly.aof.2.base.rdb");
  takeTurn(Kind::Dictum, {}, false);
  takeTurn(Kind::Redis70, {}, false);
}

TEST_F(AofInterchange, ASingleFileOfRequests) {
  takeTurn(Kind::Redis70, {"--aof-use-rdb-preamble", "no"}, true);
  makeSingleFile("appendonly.aof.2.base.aof");
  takeTurn(Kind::Dictum, {}, false);
  takeTurn(Kind::Redis70, {}, false);
}

TEST_F(AofInterchange, TurningItOnKeepsTheSnapshotsData) {
  {
    Server redis({"--dir", folder.path()}, Kind::Redis70);
    SocketClient client = redis.connect();
    writeAllKinds(client, std::to_string(++rounds));
    data = everythingIn(client);
    ASSERT_EQ(client.run("SAVE"), ok);
  }
  takeTurn(Kind::Dictum, {}, false);
  takeTurn(Kind::Redis70, {}, false);
}

TEST_F(AofInterchange, ATornValueThatHoldsARequestIsCutAsRedisCutsIt) {
  const std::string request = encodeRequest({"SET", "k", "v"});
  const std::string torn = encodeRequest({"SET", "k", request + "rest"});
  for (const std::string& tail : {torn.substr(0, torn.find("rest")), std::string("#TS:1\r\n*")}) {
    std::vector<std::string> left;
    for (const Kind kind : {Kind::Redis, Kind::Dictum}) {
      std::filesystem::create_directory(folder / "appendonlydir");
      writeFile(folder / "appendonlydir/appendonly.aof.manifest", "file f seq 1 type i\n");
      writeFile(folder / "appendonlydir/f", request + tail);
      Server server(with({}), kind);
      EXPECT_EQ(server.connect().run("GET k"), Bulk("v"));
      left.push_back(readFile(folder / "appendonlydir/f"));
    }
    EXPECT_TRUE(left[0].starts_with(request) && left[1].starts_with(left[0]));
    EXPECT_EQ(left[1].find('*', 1), std::string::npos);
  }
}

TEST_F(AofInterchange, InfoPersistenceHasEveryFieldOfRedis) {
  Server ours({"--appendonly", "yes"});
  Server theirs({"--appendonly", "yes"}, Kind::Redis);
  const std::string info = ours.connect().run("INFO persistence").text;
  std::istringstream lines(theirs.connect().run("INFO persistence").text);
  for (std::string line; std::getline(lines, line);)
    EXPECT_NE(info.find(line.substr(0, line.find(':'))), std::string::npos) << line;
}

}  // namespace
}  // namespace dictum::test
