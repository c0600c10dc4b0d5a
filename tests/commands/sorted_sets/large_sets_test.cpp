// Sorted sets that are large enough for batched look-ups, and for removals that take many slices.

#include <gtest/gtest.h>

#include <cstddef>
#include <string>

#include "commands/core/jobs.hpp"
#include "commands/engine.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::test {

namespace {

/// Has 300 members in each of three sets that overlap, and 100 in a fourth. A few members are long.
struct WithLargeSets : LocalEngine {
  WithLargeSets(bool packed, std::size_t sliceElements) {
    limits().zsetMaxListpackEntries = limits().setMaxListpackEntries = packed ? 1000 : 0;
    limits().zsetMaxListpackValue = limits().setMaxListpackValue = 1000;
    const auto nameOf = [](int n) { return std::string(n % 70 == 0 ? 300 : 1, 'm') + std::to_string(n); };
    std::string z = "ZADD z";
    std::string y = "ZADD y";
    std::string s = "SADD s";
    std::string few = "ZADD few";
    for (int n = 0; n < 300; ++n) {
      z += ' ' + std::to_string(n % 40) + ' ' + nameOf(n);
      y += ' ' + std::to_string(-n) + ' ' + nameOf(2 * n);
      s += ' ' + nameOf(n + 100);
      if (n % 3 == 0) few += " 1 " + nameOf(n);
    }
    for (const std::string& line : {z, y, s, few}) EXPECT_GE(client.run(line).integer(), 100);
    sliceEvery(sliceElements);
  }

  LocalClient client = connect();
};

}  // namespace

TEST(LargeSortedSets, CombineAsSmallOnesDo) {
  WithLargeSets packed(true, 0);
  WithLargeSets large(false, 7);
  for (const char* request :
       {"ZUNION 4 z y s few WEIGHTS 1 2 3 4 WITHSCORES", "ZUNION 2 s s", "ZINTER 3 z y s WITHSCORES",
        "ZINTER 2 s s", "ZINTER 2 s z AGGREGATE MAX WITHSCORES", "ZDIFF 3 z few y WITHSCORES", "ZDIFF 2 s z",
        "ZINTERCARD 2 z y", "ZINTERCARD 2 s z LIMIT 77", "ZUNIONSTORE z 2 z s", "ZRANGE z 0 -1 WITHSCORES"})
    EXPECT_EQ(large.client.run(request), packed.client.run(request)) << request;
}

TEST(LargeSortedSets, ReadersSeeARemovalAsDoneWhileItGoesOn) {
  const char* const removal = "ZREMRANGEBYRANK z 20 279";
  WithLargeSets whole(false, 0);
  whole.client.run(removal);
  for (const std::string request :
       {"ZSCORE z m20", "ZREVRANK z m39", "ZCARD z", "ZCOUNT z 1 38", "ZRANGE z 19 20", "ZRANGE z 0 -1 REV",
        "ZSCAN z 0 COUNT 1000", "ZRANDMEMBER z 40", "ZINTER 2 few z", "ZDIFF 2 y z", "DUMP z"}) {
    WithLargeSets sliced(false, 2);
    sliced.client.leaveJobsAlone();
    sliced.client.send(removal);
    while (sliced.client.silent()) sliced.runSlice();
    ASSERT_EQ(sliced.client.receive(), Integer(260));
    ASSERT_TRUE(sliced.engine().dispatcher().jobs().any());

    // A short request is answered at once, and a long one takes turns with the removal.
    sliced.client.send(request);
    while (sliced.client.silent()) sliced.runSlice();
    const auto inOrder = [&](const Resp& reply) {
      return request.starts_with("ZSCAN") ? reply[1].sorted(2) : reply;
    };
    EXPECT_EQ(inOrder(sliced.client.receive()), inOrder(whole.client.run(request))) << request;
  }
}

TEST(LargeSortedSets, AWriterWaitsUntilARemovalIsComplete) {
  WithLargeSets sliced(false, 2);
  sliced.client.leaveJobsAlone();
  sliced.client.send("ZPOPMIN z 290");
  while (sliced.client.silent()) sliced.runSlice();
  ASSERT_TRUE(sliced.engine().dispatcher().jobs().any());
  LocalClient writer = sliced.connect();
  EXPECT_EQ(writer.run("ZADD z 0 m20"), Integer(1));
  EXPECT_EQ(writer.run("ZRANK z m20"), Integer(0));
  EXPECT_EQ(writer.run("ZCARD z"), Integer(11));
}

}  // namespace dictum::test
