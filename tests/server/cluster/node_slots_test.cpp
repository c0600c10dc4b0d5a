#include <gtest/gtest.h>

#include <string>

#include "tests/server/cluster/node_fixture.hpp"

namespace dictum::test {
namespace {

TEST(NodeSlots, ACacheIsToldThatAMissingKeyMayNowBeMadeOnAnotherNode) {
  const ClusterMember source;
  const ClusterMember target;
  source.ownAllSlots();
  ASSERT_TRUE(target.meets(source) && source.comesUp());
  SocketClient cache = source->server().connect();
  cache.run("HELLO 3");
  EXPECT_EQ(cache.run("CLIENT TRACKING on"), ok);
  for (const char* request : {"EXISTS foo", "EXISTS bar"}) EXPECT_EQ(cache.run(request), Integer(0));

  EXPECT_EQ(source.run("CLUSTER SETSLOT 12182 MIGRATING " + target.id()), ok);
  EXPECT_EQ(cache.receive()[1], Bulks({"foo"}));
  EXPECT_EQ(source.run("CLUSTER SETSLOT 5061 NODE " + target.id()), ok);
  EXPECT_EQ(cache.receive()[1], Bulks({"bar"}));
}

}  // namespace
}  // namespace dictum::test
