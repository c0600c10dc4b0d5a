#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "tests/server/fleet/example.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

/// The example in conf/twemproxy.
class Twemproxy : public testing::Test {
 protected:
  static constexpr int keyCount = 300;

  void SetUp() override { ASSERT_TRUE(comesToAnswer(port_.number())) << proxy_.output(); }

  SocketClient connect() const { return SocketClient(port_.number()); }

  std::vector<std::int64_t> shardSizes() const {
    std::vector<std::int64_t> sizes;
    sizes.reserve(shards_.size());
    for (const Server& shard : shards_) sizes.push_back(shard.connect().run("DBSIZE").integer());
    return sizes;
  }

  /// Each key is on exactly one shard, and no shard is without keys.
  void expectSpread(const Words& keys) const {
    Words found;
    for (const Server& shard : shards_) {
      const Words own = shard.connect().run("KEYS *").texts();
      EXPECT_FALSE(own.empty());
      found.insert(found.end(), own.begin(), own.end());
    }
    EXPECT_EQ(Bulks(found).sorted(), Bulks(keys).sorted());
  }

  static Words numbered(const std::string& prefix) {
    Words words;
    for (int i = 0; i < keyCount; ++i) words.push_back(prefix + std::to_string(i));
    return words;
  }

  static Words request(const std::string& command, Words arguments) {
    arguments.insert(arguments.begin(), command);
    return arguments;
  }

 private:
  static Server startShard() { return Server({sourcePath("conf/twemproxy/shard.conf")}); }

  Process startProxy() const {
    writeFile(folder_ / "conf", exampleWith("twemproxy/nutcracker.yml", {{"22121", port_.number()},
                                                                         {"6391", shards_[0].port()},
                                                                         {"6392", shards_[1].port()},
                                                                         {"6393", shards_[2].port()}}));
    return Process({"nutcracker", "--conf-file=" + folder_ / "conf", "--output=output", "--pid-file=pid",
                    "--stats-addr=127.0.0.1", "--stats-port=" + std::to_string(statsPort_.number())});
  }

  std::array<Server, 3> shards_{startShard(), startShard(), startShard()};
  ReservedPort port_;
  ReservedPort statsPort_;
  TemporaryFolder folder_;
  Process proxy_ = startProxy();
};

TEST_F(Twemproxy, MsetMgetAndDelReachAllShards) {
  SocketClient client = connect();
  const Words keys = numbered("key:");
  const Words values = numbered("value:");
  Words pairs;
  for (int i = 0; i < keyCount; ++i) pairs.insert(pairs.end(), {keys[i], values[i]});

  EXPECT_EQ(client.runWords(request("MSET", pairs)), ok);
  expectSpread(keys);
  EXPECT_EQ(client.runWords(request("MGET", keys)), Bulks(values));
  EXPECT_EQ(client.run("MGET key:7 missing key:200"), (Array{Bulk("value:7"), nil, Bulk("value:200")}));

  EXPECT_EQ(client.run("DEL key:7 missing key:200"), Integer(2));
  EXPECT_EQ(client.runWords(request("DEL", keys)), Integer(keyCount - 2));
  EXPECT_EQ(std::ranges::count(shardSizes(), 0), 3);
}

TEST_F(Twemproxy, APipelineOverAllShardsIsAnsweredInOrder) {
  SocketClient client = connect();
  const Words keys = numbered("counter:");
  for (int i = 0; i < keyCount; ++i) client.sendWords({"INCRBY", keys[i], std::to_string(i)});
  for (int i = 0; i < keyCount; ++i) ASSERT_EQ(client.receive(), Integer(i));
  expectSpread(keys);
  EXPECT_EQ(client.run("LPUSH counter:1 x"), wrongType);
}

TEST_F(Twemproxy, KeysWithOneTagShareAShard) {
  SocketClient client = connect();
  const Words keys = numbered("{user:1}:");
  for (const std::string& key : keys) ASSERT_EQ(client.runWords({"SADD", key, key}), Integer(1));
  EXPECT_EQ(std::ranges::count(shardSizes(), keyCount), 1);
  EXPECT_EQ(client.runWords(request("SUNION", keys)).sorted(), Bulks(keys).sorted());
}

}  // namespace

}  // namespace dictum::test
