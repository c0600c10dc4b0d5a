#include <gtest/gtest.h>

#include <string>
#include <utility>
#include <vector>

#include "tests/support/local_engine.hpp"
#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

TEST(Differential, EveryClusterCommandGivesTheErrorOfAStandaloneServer) {
  const Server redisServer({}, Server::Kind::Redis);
  LocalEngine dictumServer;
  auto redis = redisServer.connect();
  auto dictum = dictumServer.connect();

  std::vector<Words> requests = {{"ASKING"}, {"READONLY"}, {"READWRITE"}, {"TRIMSLOTS"}, {"CLUSTER"}};
  for (const std::string& name : redis.run("COMMAND LIST FILTERBY PATTERN cluster|*").texts())
    requests.push_back({"CLUSTER", name.substr(name.find('|') + 1)});
  ASSERT_GT(requests.size(), 30U);
  for (Words& request : requests)
    for (; request.size() < 7; request.emplace_back("1"))
      EXPECT_EQ(dictum.runWords(request), redis.runWords(request)) << Bulks(request);
}

TEST(Modules, NoneIsLoadedOrCanBe) {
  LocalEngine server;
  auto client = server.connect();
  EXPECT_EQ(client.run("MODULE LIST"), emptyArray);
  for (const char* request : {"MODULE LOAD a.so", "MODULE LOADEX a.so", "MODULE UNLOAD a"})
    EXPECT_EQ(client.run(request), Error("ERR MODULE command not allowed. Dictum cannot load modules."));
}

TEST(PeerTools, FindTheBiggestKeys) {
  const Server server;
  auto client = server.connect();
  for (const char* request :
       {"SET text hello", "RPUSH small a", "RPUSH longest a b c d e f g h i j k l m n o p", "HSET hash f v",
        "SADD set m", "ZADD zset 1 m", "XADD stream * f v"})
    client.run(request);

  for (const auto& [program, option] : {std::pair{"valkey-cli", "--bigkeys"},
                                        {"valkey-cli", "--memkeys"},
                                        {"redis-cli", "--bigkeys"},
                                        {"redis-cli", "--memkeys"},
                                        {"redis-cli", "--keystats"}}) {
    Process cli({peerProgram(program), "-h", "127.0.0.1", "-p", std::to_string(server.port()), option});
    EXPECT_EQ(cli.wait(), 0) << program << ' ' << option << '\n' << cli.output();
    for (const char* key : {"longest", "text"})
      EXPECT_TRUE(contains(cli.output(), key)) << program << ' ' << option << '\n' << cli.output();
  }
}

}  // namespace dictum::test
