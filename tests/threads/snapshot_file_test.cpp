#include "server/persistence/disk/snapshot_file.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <string>

#include "store/rdb/checksum.hpp"
#include "tests/support/fake_files.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

class SnapshotFiles : public testing::Test {
 protected:
  using Kind = server::SnapshotFile::Outcome::Kind;

  SnapshotFiles() { disk.put("data/dump.rdb", "previous"); }

  server::SnapshotFile open() {
    return {disk, {"data/dump.rdb", "temporary"}, [this] { ++wakes; }};
  }

  static store::rdb::Chunk chunkOf(std::string_view bytes) {
    store::rdb::Chunk chunk;
    chunk.append(bytes);
    return chunk;
  }

  void expectOnlyThePreviousFile() const {
    EXPECT_EQ(disk.paths(), Words{"data/dump.rdb"});
    EXPECT_EQ(disk.contents("data/dump.rdb"), "previous");
  }

  FakeFiles disk;
  std::atomic<int> wakes = 0;
};

TEST_F(SnapshotFiles, HoldTheChunksInOrderAndTheirChecksum) {
  server::SnapshotFile file = open();
  store::rdb::Chunk expected;
  for (char letter = 'a'; letter <= 'z'; ++letter) {
    const std::string bytes(200'000, letter);
    expected.append(bytes);
    file.write(chunkOf(bytes));
    file.awaitRoom();
    EXPECT_LE(file.backlog(), 2 << 20);
  }
  file.close(true);
  expected.appendLittleEndian(store::rdb::checksum(0, expected.view()));
  EXPECT_EQ(file.awaitOutcome().bytes, expected.size());
  EXPECT_EQ(file.backlog(), 0);
  EXPECT_TRUE(eventually([this] { return wakes > 0; }));
  disk.restart();
  EXPECT_TRUE(disk.contents("data/dump.rdb") == expected.view());
}

TEST_F(SnapshotFiles, ASlowSyncHoldsUpNobodyAndMayStillBeAbandoned) {
  disk.holdSyncs();
  server::SnapshotFile file = open();
  file.write(chunkOf("new"));
  file.close(true);
  disk.awaitHeldSync();
  file.abandon();
  EXPECT_FALSE(file.outcome());
  disk.releaseSyncs();
  EXPECT_EQ(file.awaitOutcome().kind, Kind::Abandoned);
  expectOnlyThePreviousFile();
}

TEST_F(SnapshotFiles, AFailureIsKnownBeforeTheEndAndKeepsNoBacklog) {
  disk.failAt(2);
  server::SnapshotFile file = open();
  file.write(chunkOf("new"));
  EXPECT_EQ(file.awaitOutcome().failure, "cannot write to temporary: No space left on device");
  file.write(chunkOf("more"));
  EXPECT_EQ(file.backlog(), 0);
  expectOnlyThePreviousFile();
}

TEST_F(SnapshotFiles, OneThatIsDestroyedHalfwayLeavesNothing) {
  open().write(chunkOf("new"));
  expectOnlyThePreviousFile();
}

}  // namespace
}  // namespace dictum::test
