#include <gtest/gtest.h>
#include <sys/resource.h>

#include <csignal>
#include <filesystem>
#include <string>

#include "tests/server/persistence/machine.hpp"
#include "tests/support/info.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

/// What `tests/fixtures/snapshot-0.1.rdb` was made of.
void writeEveryKind(Endpoint& client) {
  for (
      const char* line : {
          R"(MSET text hello number -12345 "bin\x00ary" "\xff\x00")",
          "SETRANGE long 2000 end",
          "SET lasting v PXAT 32503680000123",
          "PFADD visitors a b c",
          "RPUSH list a 1 b",
          "SADD integers 1 70000 -5",
          "SADD words a b",
          "HSET hash f v n 1",
          "ZADD scores 1.5 a -inf b",
          "XADD stream 1-1 f v",
          "XADD stream 2-1 g w",
          "XADD stream 3-1 g x",
          "XDEL stream 3-1",
          "XGROUP CREATE stream group 0",
          "XREADGROUP GROUP group reader COUNT 1 STREAMS stream >",
          R"lua(FUNCTION LOAD "#!lua name=library\nredis.register_function('seven', function() return 7 end)")lua",
          "SELECT 9",
          R"(EVAL "for i = 1, 600 do redis.call('hset', 'hash', i, i) redis.call('sadd', 'set', 'm' .. i) end" 0)",
          R"(EVAL "for i = 1, 600 do redis.call('zadd', 'scores', i, i) redis.call('rpush', 'list', i) end" 0)",
          "PEXPIREAT set 32503680000456",
          "SELECT 0",
      })
    ASSERT_FALSE(client.run(line).isError()) << line;
}

void expectEveryKind(const Server& server) {
  SocketClient client = server.connect();
  const std::pair<const char*, Resp> conversation[] = {
      {"DBSIZE", Integer(12)},
      {R"(MGET text number "bin\x00ary")", Bulks{"hello", "-12345", std::string_view("\xff\0", 2)}},
      {"GET long", Bulk(std::string(2000, '\0') + "end")},
      {"PEXPIRETIME lasting", Integer(32503680000123)},
      {"PFCOUNT visitors", Integer(3)},
      {"LRANGE list 0 -1", Bulks{"a", "1", "b"}},
      {"SORT integers", Bulks{"-5", "1", "70000"}},
      {"SORT words ALPHA", Bulks{"a", "b"}},
      {"HMGET hash f n", Bulks{"v", "1"}},
      {"ZRANGE scores 0 -1 WITHSCORES", Bulks{"b", "-inf", "a", "1.5"}},
      {"XRANGE stream 2 +", Array{Array{Bulk("2-1"), Bulks{"g", "w"}}}},
      {"XPENDING stream group", Array{Integer(1), Bulk("1-1"), Bulk("1-1"), Array{Bulks{"reader", "1"}}}},
      {"XADD stream 3-* f v", Bulk("3-2")},
      {"FCALL seven 0", Integer(7)},
      {"SELECT 9", ok},
      {"DBSIZE", Integer(4)},
      {"HGET hash 600", Bulk("600")},
      {"SCARD set", Integer(600)},
      {"PEXPIRETIME set", Integer(32503680000456)},
      {"ZRANK scores 600", Integer(599)},
      {"LINDEX list 599", Bulk("600")},
  };
  for (const auto& [line, reply] : conversation) EXPECT_EQ(client.run(line), reply) << line;
}

class Restart : public testing::Test {
 protected:
  /// Starts a script that writes `half` and then runs for ever, and waits until others get BUSY.
  static void runHalfAScript(SocketClient& scripter, SocketClient& other) {
    other.run("SET whole 1");
    other.run("CONFIG SET busy-reply-threshold 1");
    scripter.send(R"(EVAL "redis.call('set', 'half', 1) while true do end" 0)");
    ASSERT_TRUE(eventually([&] { return other.run("GET whole").isError(); }));
  }

  TemporaryFolder dir;
  const Words there = {"--dir", dir.path()};
  const Words thereWithRules = {"--dir", dir.path(), "--save", "3600", "1"};
};

TEST_F(Restart, EveryVersionOpensTheFixture) {
  writeFile(dir / "dump.rdb", readFile(sourcePath("tests/fixtures/snapshot-0.1.rdb")));
  expectEveryKind(Server(there));
}

TEST_F(Restart, RedisLoadsWhatSigtermSaves) {
  {
    const Server server(thereWithRules);
    SocketClient client = server.connect();
    writeEveryKind(client);
  }
  EXPECT_EQ(Process({"redis-check-rdb", dir / "dump.rdb"}).wait(), 0);
  expectEveryKind(Server(there, Server::Kind::Redis70));
}

TEST_F(Restart, DictumLoadsWhatRedisSaves) {
  const Server redis(there, Server::Kind::Redis70);
  SocketClient client = redis.connect();
  writeEveryKind(client);
  ASSERT_EQ(client.run("SAVE"), ok);
  expectEveryKind(Server(there));
}

TEST_F(Restart, ABackgroundSaveSurvivesSigkill) {
  Server server(there);
  SocketClient client = server.connect();
  writeEveryKind(client);
  client.sendBytes("BGSAVE\r\nFLUSHALL\r\n");
  EXPECT_EQ(client.receive(), Simple("Background saving started"));
  EXPECT_EQ(client.receive(), ok);
  ASSERT_TRUE(eventually([&] { return infoField(client, "rdb_bgsave_in_progress", "persistence") == "0"; }));
  server.crash();
  expectEveryKind(Server(there));
  expectEveryKind(Server(there, Server::Kind::Redis70));
}

TEST_F(Restart, AFlushIsOnDiskBeforeItsReply) {
  Server server(thereWithRules);
  SocketClient client = server.connect();
  client.run("SET k v");
  client.run("SAVE");
  client.sendBytes("FLUSHALL\r\nCONFIG RESETSTAT\r\n");
  EXPECT_EQ(client.receive(), ok);
  server.crash();
  EXPECT_EQ(Server(there).connect().run("DBSIZE"), Integer(0));
}

TEST_F(Restart, ACutFileEndsTheServerAndStays) {
  const std::string cut = readFile(sourcePath("tests/fixtures/snapshot-0.1.rdb")).substr(0, 300);
  writeFile(dir / "dump.rdb", cut);
  Process server(
      {dictumServerPath(), "--dir", dir.path(), "--port", "0", "--unixsocket", "socket", "--logfile", "log"});
  EXPECT_EQ(server.wait(), 1);
  const std::string cause = "Cannot load dump.rdb at offset 300: the file is cut short";
  EXPECT_TRUE(contains(server.output(), cause)) << server.output();
  EXPECT_TRUE(contains(readFile(dir / "log"), cause));
  EXPECT_EQ(readFile(dir / "dump.rdb"), cut);
}

TEST_F(Restart, HalfAScriptIsNeitherSavedNorLogged) {
  Words logging = thereWithRules;
  logging.insert(logging.end(), {"--appendonly", "yes"});
  Server server(logging);
  SocketClient scripter = server.connect();
  SocketClient other = server.connect();
  runHalfAScript(scripter, other);
  EXPECT_TRUE(other.run("SHUTDOWN").text.starts_with("BUSY"));
  server.process().signal(SIGTERM);
  ASSERT_TRUE(server.process().comesToSay("waits for a script"));
  other.send("SHUTDOWN NOSAVE");
  EXPECT_EQ(server.process().wait(), 0);
  EXPECT_FALSE(std::filesystem::exists(dir / "dump.rdb"));
  EXPECT_EQ(Server(logging).connect().run("KEYS *"), Bulks{"whole"});
}

TEST_F(Restart, WithNothingToSaveASignalDoesNotWaitForAScript) {
  Server server;
  SocketClient scripter = server.connect();
  SocketClient other = server.connect();
  runHalfAScript(scripter, other);
  server.process().signal(SIGTERM);
  EXPECT_EQ(server.process().wait(), 0);
}

TEST_F(Restart, ALimitOnTheSizeOfFilesFailsOnlyTheSave) {
  Server server({"--dir", dir.path(), "--rdbcompression", "no"});
  const rlimit limit{50'000, 50'000};
  ASSERT_EQ(::prlimit(server.process().id(), RLIMIT_FSIZE, &limit, nullptr), 0);
  SocketClient client = server.connect();
  client.run("SETRANGE k 9000000 x");
  EXPECT_TRUE(client.run("SAVE").text.ends_with("File too large"));
  EXPECT_TRUE(std::filesystem::is_empty(dir.path()));
}

TEST_F(Restart, AnotherFolderRescuesTheData) {
  const std::string gone = dir / "gone";
  std::filesystem::create_directory(gone);
  Server server({"--dir", gone, "--save", "3600 1", "--enable-protected-configs", "local"});
  SocketClient client = server.connect();
  client.run("SET k v");
  std::filesystem::remove(gone);
  server.process().signal(SIGTERM);
  ASSERT_TRUE(server.process().comesToSay("called off"));
  for (const std::string& unusable : Words{"..", gone + "2"})
    EXPECT_TRUE(client.runWords({"CONFIG", "SET", "dir", unusable}).isError());
  EXPECT_EQ(client.runWords({"CONFIG", "SET", "dir", dir.path(), "dbfilename", "rescued.rdb"}), ok);
  server.process().signal(SIGTERM);
  EXPECT_EQ(server.process().wait(), 0);
  EXPECT_EQ(Server({"--dir", dir.path(), "--dbfilename", "rescued.rdb"}).connect().run("GET k"), Bulk("v"));
}

}  // namespace
}  // namespace dictum::test
