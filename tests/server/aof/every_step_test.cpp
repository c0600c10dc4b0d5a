// Each story is told again and again, with a fault at the first operation on the disk, then at the second,
// and so on to its end. Every write adds the next number to one list, so that a gap or a repeat shows.

#include <gtest/gtest.h>

#include <algorithm>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "tests/server/aof/aof_engine.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

using Loss = FakeFiles::Loss;

/// A client that knows how much of the list it has been promised.
class Witness {
 public:
  Witness(AofEngine& server, bool always) : server_(server), always_(always) {}

  void write() {
    const std::string next = std::to_string(length());
    const bool inScript = length() % 3 == 0;
    const Resp reply = server_.run(inScript ? "EVAL \"redis.call('incr', 'pairs') redis.call('rpush', 'l', " +
                                                  next + ") redis.call('decr', 'pairs')\" 0"
                                            : "RPUSH l " + next);
    if (always_ && !reply.isError() && server_.aof().on()) promised_ = length();
    offsets_.resize(length(), server_.client().client().aofOffset);
    look();
  }

  /// Writes at each stage of the rewrite that is running.
  void writeThroughRewrite() {
    server_.doChoresUntil([this, writes = 0]() mutable {
      if (writes++ < 8) write();
      return !server_.aof().rewriting();
    });
  }

  void letSecondPass() {
    server_.passSecond();
    server_.doChoresUntil(
        [this] { return !server_.aof().rewriting() && server_.info("aof_pending_bio_fsync") != "1"; });
    look();
  }

  /// What the AOF calls synced is promised under any policy.
  void look() {
    const std::uint64_t synced = server_.aof().syncedOffset();
    EXPECT_GE(synced, std::exchange(synced_, synced));
    const auto unsynced = std::ranges::upper_bound(offsets_, synced);
    if (unsynced != offsets_.begin() && *std::prev(unsynced) > 0)
      promised_ = std::max<std::size_t>(promised_, unsynced - offsets_.begin());
  }

  AofEngine& server() const noexcept { return server_; }
  std::size_t length() const { return server_.connect().run("LLEN l").integer(); }
  std::size_t promised() const noexcept { return promised_; }

 private:
  AofEngine& server_;
  bool always_;
  std::vector<std::uint64_t> offsets_;
  std::uint64_t synced_ = 0;
  std::size_t promised_ = 0;
};

struct Story {
  const char* name;
  /// Puts files on the disk, and returns the length of the list in them.
  std::size_t (*setting)(FakeFiles&);
  void (*plot)(Witness&);
};

std::size_t emptyDisk(FakeFiles&) { return 0; }

std::size_t logInFolder(FakeFiles& disk) {
  disk.put("appendonlydir/base", aofOf("RPUSH l 0"));
  disk.put("appendonlydir/old", aofOf("RPUSH l 0"));
  disk.put(firstIncrement, aofOf("RPUSH l 1") + "*3\r\n$5");
  disk.put(manifestPath,
           "file base seq 1 type b\nfile old seq 1 type h\nfile appendonly.aof.1.incr.aof seq 1 type i\n");
  return 2;
}

std::size_t singleFile(FakeFiles& disk) {
  disk.put("appendonly.aof", aofOf("RPUSH l 0;RPUSH l 1;MULTI"));
  return 2;
}

void startAndAppend(Witness& witness) {
  witness.server().start();
  for (int round = 0; round < 2; ++round) {
    witness.write();
    witness.write();
    witness.letSecondPass();
  }
  witness.write();
}

void rewriteTwice(Witness& witness) {
  witness.server().start();
  for (int round = 0; round < 2; ++round) {
    witness.write();
    witness.server().run("BGREWRITEAOF");
    witness.writeThroughRewrite();
  }
  witness.letSecondPass();
}

void switchOn(Witness& witness) {
  witness.server().load();
  witness.server().configure("appendonly no");
  witness.server().aof().start();
  witness.write();
  witness.server().configure("appendonly yes");
  witness.write();
  witness.writeThroughRewrite();
  witness.write();
  witness.letSecondPass();
}

constexpr Story stories[] = {
    {"FirstStart", emptyDisk, startAndAppend}, {"Appending", logInFolder, startAndAppend},
    {"Upgrade", singleFile, startAndAppend},   {"Rewrite", logInFolder, rewriteTwice},
    {"SwitchingOn", emptyDisk, switchOn},      {"SwitchingOnOverAnOldAof", logInFolder, switchOn},
};

class AtEveryStep : public testing::TestWithParam<std::tuple<Story, bool>> {
 protected:
  /// Returns false if the story was over before the fault.
  static bool tell(const std::function<void(FakeFiles&)>& fault, bool recovers, Loss loss) {
    const auto [story, always] = GetParam();
    FakeFiles disk;
    std::size_t promised = story.setting(disk);
    bool faulted = false;
    fault(disk);
    {
      AofEngine server(disk, always ? "appendfsync always" : "");
      Witness witness(server, always);
      try {
        story.plot(witness);
      } catch (const std::runtime_error& failure) {
        // Only start-up may give up.
        EXPECT_TRUE(contains(failure.what(), "annot ")) << failure.what();
        recovers = false;
      }
      if (recovers) {
        disk.heal();
        server.recover();
        witness.write();
        witness.letSecondPass();
        EXPECT_EQ(witness.promised(), witness.length());
      }
      promised = std::max(promised, witness.promised());
      faulted = disk.failures() > 0;
      disk.crashAt(1);
    }
    disk.restart(loss);
    checkRestart(disk, promised);
    return faulted;
  }

  /// The AOF must also be fit to go on, and to survive a second crash.
  static void checkRestart(FakeFiles& disk, std::size_t promised) {
    for (int restart = 0; restart < 2; ++restart) {
      {
        AofEngine server(disk, "appendfsync always");
        ASSERT_NO_THROW(server.start());
        const Words list = server.run("LRANGE l 0 -1").texts();
        ASSERT_GE(list.size(), promised);
        for (std::size_t i = 0; i < list.size(); ++i) ASSERT_EQ(list[i], std::to_string(i));
        ASSERT_EQ(server.run("INCRBY pairs 0"), Integer(0));
        promised = server.run("RPUSH l " + std::to_string(list.size())).integer();
        disk.crashAt(1);
      }
      disk.restart(Loss::AllUnsynced);
    }
  }

  static void atEachStep(const std::function<bool(std::uint64_t)>& attempt) {
    std::uint64_t step = 1;
    for (bool more = true; more && !HasFailure(); ++step) {
      SCOPED_TRACE(step);
      more = attempt(step);
    }
    EXPECT_GT(step, 20);
  }
};

TEST_P(AtEveryStep, ACrashLosesNoPromisedWrite) {
  atEachStep([](std::uint64_t step) {
    bool faulted = false;
    for (const Loss loss : FakeFiles::losses)
      faulted = tell([&](FakeFiles& disk) { disk.crashAt(step); }, false, loss) || faulted;
    return faulted;
  });
}

TEST_P(AtEveryStep, OneFailureAndALaterCrashLoseNoPromisedWrite) {
  atEachStep([](std::uint64_t step) {
    return tell([&](FakeFiles& disk) { disk.failAt(step); }, false, Loss::AllUnsynced);
  });
}

TEST_P(AtEveryStep, TheAofRecoversWithTheDisk) {
  atEachStep([](std::uint64_t step) {
    return tell([&](FakeFiles& disk) { disk.failFrom(step); }, true, Loss::AllUnsynced);
  });
}

INSTANTIATE_TEST_SUITE_P(Aof, AtEveryStep, testing::Combine(testing::ValuesIn(stories), testing::Bool()),
                         [](const auto& test) {
                           return std::get<Story>(test.param).name +
                                  std::string(std::get<bool>(test.param) ? "Always" : "EverySecond");
                         });

}  // namespace
}  // namespace dictum::test
