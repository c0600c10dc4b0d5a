// KEYS and SCAN as jobs, while other clients change the database.

#include <gtest/gtest.h>

#include <random>
#include <string>

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

class SlicedKeys : public CommandTest {
 protected:
  SlicedKeys() {
    client.leaveJobsAlone();
    walker.leaveJobsAlone();
  }

  store::Database& database() { return engine().store().database(0); }
  bool walking() { return walker.client().state == commands::Client::State::Working; }
  std::string anyKey() { return "k" + std::to_string(random() % 600); }

  void fill() {
    sliceEvery(0);
    run("FLUSHALL");
    Words request = {"MSET"};
    for (int number = 0; number < 400; ++number) request.insert(request.end(), {anyKey(), "v"});
    runWords(request);
    for (int number = 0; number < 40; ++number)
      runWords({"PEXPIRE", anyKey(), std::to_string(1 + number / 4)});
    advance(2ms);
  }

  void changeSomeKey() {
    const std::string key = anyKey();
    switch (random() % 7) {
      case 0: runWords({"SET", key, "v"}); break;
      case 1: runWords({"DEL", key}); break;
      case 2: runWords({"RENAME", key, anyKey()}); break;
      case 3: runWords({"SADD", key, "m"}); break;
      case 4: runWords({"MOVE", key, "1"}); break;
      case 5: runWords({"PEXPIRE", key, "1"}); break;
      default:
        if (store::Entry* entry = database().keyspace().keys().find(key)) database().evict(entry);
    }
  }

  /// Sends the request as a job, calls `between` after each slice, and expects the reply that it got at the
  /// start.
  void expectOneInstant(const std::string& request, auto between) {
    const auto keysIn = [&](const Resp& reply) {
      return (request.starts_with("SCAN") ? reply[1] : reply).sorted();
    };
    const Resp expected = keysIn(run(request));
    sliceEvery(2);
    walker.send(request);
    ASSERT_TRUE(walking());
    for (int slice = 0; walking(); ++slice) {
      between(slice);
      runSlice();
    }
    EXPECT_EQ(keysIn(walker.receive()), expected) << request;
  }

  LocalClient walker = connect();
  std::mt19937 random{18};
};

TEST_F(SlicedKeys, AreThoseOfOneInstantWhileKeysComeAndGo) {
  for (const char* request : {"KEYS *", "KEYS k*1", "SCAN 0 COUNT 1000 TYPE string", "SCAN 5 COUNT 1000"}) {
    fill();
    expectOneInstant(request, [&](int) {
      for (int change = 0; change < 8; ++change) changeSomeKey();
      advance(1ms);
      database().expireDue(16);
    });
  }
}

TEST_F(SlicedKeys, AreThoseOfOneInstantWhileTheTableGrowsAndShrinks) {
  fill();
  expectOneInstant("KEYS *", [&](int slice) {
    // Every 80 slices, 2,000 keys come and then go.
    Words request = {slice % 80 < 40 ? "MSET" : "DEL"};
    for (int number = 0; number < 50; ++number)
      request.insert(request.end(), 2, "new" + std::to_string(slice % 40 * 50 + number));
    if (slice < 160) runWords(request);
  });
}

TEST_F(SlicedKeys, AreThoseOfOneInstantWhenAllKeysGo) {
  fill();
  Words removal = run("KEYS *").texts();
  removal.insert(removal.begin(), "DEL");
  expectOneInstant("KEYS *", [&](int slice) {
    if (slice == 30) runWords(removal);
  });
  EXPECT_EQ(run("KEYS *"), emptyArray);
}

TEST_F(SlicedKeys, IncludeAKeyThatAnOlderJobDeletes) {
  // Most of the sets lie ahead of the cursor when their jobs commit.
  for (const char* key : {"a", "b", "c", "d"}) {
    fill();
    runWords({"SADD", key, "1", "2", "3", "4", "5", "6", "7", "8", "text"});
    runWords({"SADD", key, std::string(100, 'x')});
    const Resp expected = run("KEYS *").sorted();
    sliceEvery(2);
    client.sendWords({"SPOP", key, "10"});
    walker.send("KEYS *");
    while (runSlice()) {
    }
    EXPECT_EQ(client.receive().items.size(), 10);
    EXPECT_EQ(walker.receive().sorted(), expected);
  }
}

}  // namespace
}  // namespace dictum::test
