// Requests for more than any machine has, sent to a real server that the system ends if it tries.

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <string>
#include <utility>
#include <vector>

#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

class CappedServer : public testing::Test {
 protected:
  CappedServer() {
    client.run("PING");
    // A sanitizer reserves terabytes at the start, so the cap is on what comes after that.
    const pid_t id = server.process().id();
    const rlim_t pages = std::stoull(readFile("/proc/" + std::to_string(id) + "/statm"));
    const rlim_t bytes = pages * ::sysconf(_SC_PAGESIZE) + (rlim_t{400} << 20);
    const rlimit memory{bytes, bytes};
    const rlimit cpuSeconds{20, 20};
    EXPECT_EQ(::prlimit(id, RLIMIT_AS, &memory, nullptr), 0);
    EXPECT_EQ(::prlimit(id, RLIMIT_CPU, &cpuSeconds, nullptr), 0);

    for (const char* line :
         {"SET string a", "SETRANGE long 1000000 a", "HSET hash a 1", "SADD set a", "RPUSH list 1",
          "ZADD zset 1 a", "XADD stream 1 a 1", "XGROUP CREATE stream g 0"})
      EXPECT_FALSE(client.run(line).isError()) << line;
  }

  Server server;
  SocketClient client = server.connect();
};

TEST_F(CappedServer, ASizeThatIsOnlyAnnouncedTakesNoMemory) {
  std::vector<SocketClient> announcers;
  for (const char* start : {"*2\r\n$4\r\nECHO\r\n$536870912\r\n", "*2147483647\r\n$4\r\nMSET\r\n"}) {
    SocketClient& announcer = announcers.emplace_back(server.connect());
    // The reply shows that the server has read what came with it.
    announcer.sendBytes(std::string("PING\r\n") + start);
    EXPECT_EQ(announcer.receive(), Simple("PONG"));
  }
  for (SocketClient& announcer : announcers) {
    announcer.sendBytes("$1\r\na\r\n");
    announcer.endSending();
    EXPECT_EQ(announcer.receiveUntilClosed(), "");
  }
  EXPECT_EQ(client.run("GET string"), Bulk("a"));
}

TEST_F(CappedServer, AnAbsurdAmountIsRefused) {
  const std::pair<const char*, const char*> refusals[] = {
      {"SRANDMEMBER set -4000000000000", "proto-max-bulk-len"},
      {"HRANDFIELD hash -4000000000000 WITHVALUES", "proto-max-bulk-len"},
      {"ZRANDMEMBER zset -4000000000000 WITHSCORES", "proto-max-bulk-len"},
      {"LCS long long", "proto-max-bulk-len"},
      {"SETRANGE string 536870912 a", "proto-max-bulk-len"},
      {"SETBIT string 4294967296 1", "out of range"},
      {"BITFIELD string SET u8 #536870912 1", "out of range"},
      {"ZUNION 2000000000 zset", "syntax error"},
      {"SINTERCARD 2000000000 set", "Number of keys"},
      {"EVAL 'return 1' 2000000000", "Number of keys"},
      {"EVAL 'return unpack({}, 1, 2000000000)' 0", "too many results"},
  };
  for (const auto& [line, cause] : refusals) {
    const Resp reply = client.run(line);
    EXPECT_TRUE(reply.isError() && contains(reply.text, cause)) << line << ": " << reply;
  }
  EXPECT_EQ(client.run("GET string"), Bulk("a"));
}

TEST_F(CappedServer, AnAbsurdCountCostsOnlyWhatThereIs) {
  const std::string count = " 4000000000000";
  for (const char* line :
       {"SRANDMEMBER set", "HRANDFIELD hash", "ZRANDMEMBER zset", "LRANGE list 0", "SORT list LIMIT 0",
        "LPOS list 1 COUNT", "ZRANGEBYSCORE zset 0 1 LIMIT 0", "GEORADIUS zset 0 0 30000 km COUNT",
        "XRANGE stream - + COUNT", "SPOP set", "LPOP list"})
    EXPECT_EQ(client.run(line + count).items.size(), 1U) << line;
  for (const char* line : {"SCAN 0 COUNT", "HSCAN hash 0 COUNT", "ZPOPMIN zset"})
    EXPECT_EQ(client.run(line + count).items.size(), 2U) << line;
  EXPECT_EQ(client.run("XAUTOCLAIM stream g c 0 0 COUNT" + count).items.size(), 3U);
  EXPECT_EQ(client.run("GETRANGE string 0" + count), Bulk("a"));
}

}  // namespace
}  // namespace dictum::test
