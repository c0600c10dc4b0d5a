// A job on a stream replies first and changes the pending entries afterwards. No snapshot may fall in
// between.

#include <gtest/gtest.h>

#include <optional>
#include <string>

#include "tests/support/info.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

TEST(SavingBesideAJob, TakesAllOfAChangeThatTheJobHasRepliedFor) {
  // Each has 200 entries that are not delivered yet to begin with, and 200 that are pending for `first`.
  const std::string changes[] = {"XREADGROUP GROUP group second STREAMS stream >",
                                 "XAUTOCLAIM stream group second 0 0 COUNT 200",
                                 "XGROUP DELCONSUMER stream group first", "XTRIM stream MAXLEN 1 DELREF"};
  for (const std::string& change : changes)
    for (const std::string save : {"SAVE", "BGSAVE"}) {
      const TemporaryFolder folder;
      const Words arguments = {"--dir", folder.path()};
      std::optional<Server> server(std::in_place, arguments);
      SocketClient client = server->connect();
      client.run("EVAL \"for i = 1, 400 do redis.call('XADD', 'stream', i, 'f', 'v') end\" 0");
      client.run("XGROUP CREATE stream group 0");
      client.run("XREADGROUP GROUP group first COUNT 200 STREAMS stream >");
      ASSERT_EQ(client.run("CONFIG SET slice-elements 1"), ok);

      client.sendBytes(encodeRequest(wordsOf(change)) + encodeRequest({save}));
      ASSERT_FALSE(client.receive().isError());
      ASSERT_FALSE(client.receive().isError());
      ASSERT_TRUE(infoComesToShow(client, "rdb_bgsave_in_progress", "0"));
      const Resp pending = client.run("XPENDING stream group");
      server->crash();
      server.emplace(arguments);
      EXPECT_EQ(server->connect().run("XPENDING stream group"), pending) << save << " after " << change;
    }
}

}  // namespace
}  // namespace dictum::test
