#include <gtest/gtest.h>

#include <string>

#include "tests/support/process.hpp"

namespace dictum::test {

/// Without the AOF the reply shares the value's bytes, and with it they are copied.
TEST(OldValueReplies, StayAsTheyWereWhenTheKeyChangesBehindThem) {
  const std::string first(300000, 'a');
  const std::string second(first.size(), 'b');
  for (const char* appendOnly : {"no", "yes"}) {
    const Server server({"--appendonly", appendOnly});
    SocketClient client = server.connect();
    ASSERT_EQ(client.runWords({"SET", "k", first}), ok);
    client.sendBytes("GETEX k EX 100\r\nSETRANGE k 0 z\r\nGETDEL k\r\n");
    EXPECT_TRUE(client.receive() == Bulk(first));
    EXPECT_EQ(client.receive(), Integer(300000));
    EXPECT_TRUE(client.receive() == Bulk('z' + first.substr(1)));
    ASSERT_EQ(client.runWords({"SET", "k", first}), ok);
    EXPECT_TRUE(client.runWords({"GETSET", "k", second}) == Bulk(first));
    EXPECT_TRUE(client.run("GET k") == Bulk(second));
  }
}

}  // namespace dictum::test
