#include "server/persistence/disk/aof_writer.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <random>
#include <stdexcept>

#include "server/persistence/disk/background_job.hpp"
#include "tests/support/fake_files.hpp"

namespace dictum::test {
namespace {

class WritingTheAof : public testing::Test {
 protected:
  void add(std::string_view records) {
    server::AofBytes chunk;
    chunk.append(records);
    writer.add(chunk);
  }

  void wake() {
    ++wakes;
    wakes.notify_all();
  }
  void awaitStatus(const std::function<bool(const server::AofWriter::Status&)>& condition) {
    for (int seen = wakes; !condition(writer.status()); seen = wakes) wakes.wait(seen);
  }
  void awaitSynced(std::uint64_t offset) {
    awaitStatus([&](const auto& status) { return status.synced == offset; });
  }

  FakeFiles disk;
  std::atomic<int> wakes = 0;
  server::AofWriter writer{disk.create("a").value, 0, 0, [this] { wake(); }};
};

TEST_F(WritingTheAof, WhatComesDuringASyncIsLeftToTheThread) {
  add("one");
  writer.writeSoon();
  EXPECT_EQ(disk.contents("a"), "one");
  disk.holdSyncs();
  writer.syncSoon();
  disk.awaitHeldSync();
  add("two");
  writer.writeSoon();
  EXPECT_EQ(writer.status().backlog, 3);
  disk.releaseSyncs();
  awaitSynced(3);
  writer.syncSoon();
  awaitSynced(6);
  EXPECT_EQ(disk.syncedContents("a"), "onetwo");
}

TEST_F(WritingTheAof, AFileIsSyncedBeforeTheNextIsWritten) {
  add("one");
  disk.holdSyncs();
  writer.continueIn(disk.create("b").value);
  add("two");
  writer.writeSoon();
  disk.awaitHeldSync();
  EXPECT_EQ(disk.contents("b"), "");
  disk.releaseSyncs();
  writer.writeNow();
  EXPECT_EQ(disk.syncedContents("a"), "one");
  EXPECT_EQ(disk.contents("b"), "two");
}

TEST_F(WritingTheAof, AFailedWriteIsCutOffAndTriedAgain) {
  add("record");
  disk.failAt(1);
  writer.writeNow();
  EXPECT_EQ(writer.status().error, std::errc::no_space_on_device);
  EXPECT_EQ(disk.contents("a"), "");
  disk.failFrom(1);
  writer.writeNow();
  EXPECT_EQ(disk.contents("a"), "rec");
  disk.heal();
  writer.syncSoon();
  awaitSynced(6);
  EXPECT_EQ(disk.syncedContents("a"), "record");
}

TEST_F(WritingTheAof, AFailedSyncIsNeverJustRepeated) {
  add("one");
  disk.failAt(2);
  writer.syncNow();
  EXPECT_EQ(disk.contents("a"), "");
  writer.syncNow();
  EXPECT_EQ(disk.syncedContents("a"), "one");

  add("two");
  writer.writeNow();
  disk.failAt(1);
  writer.syncNow();
  add("three");
  writer.syncNow();
  EXPECT_TRUE(writer.status().unrecoverable);
  EXPECT_EQ(writer.status().synced, 3);
  EXPECT_EQ(disk.contents("a"), "onetwo");
}

TEST_F(WritingTheAof, SharedPiecesKeepTheirPlaceAndAreWrittenAtOnce) {
  protocol::Buffer piece;
  piece.append("-shared-");
  server::AofBytes record;
  record.append("front");
  record.append(std::make_shared<protocol::Buffer>(std::move(piece)));
  record.append("back");
  add("one");
  writer.add(record);
  add("two");
  EXPECT_TRUE(record.empty());
  writer.writeSoon();
  EXPECT_EQ(disk.contents("a"), "onefront-shared-backtwo");
}

TEST_F(WritingTheAof, AFileThatTakesNoMoreCanBeLeftBehind) {
  disk.put("full", "");
  server::AofWriter stuck(disk.openToRead("full").value, 0, 0, [] {});
  server::AofBytes chunk;
  chunk.append("one");
  stuck.add(chunk);
  stuck.continueIn(disk.create("b").value);
  stuck.syncNow();
  EXPECT_TRUE(stuck.status().error);
  stuck.forgetEarlierFiles();
  stuck.syncNow();
  EXPECT_FALSE(stuck.status().error);
  EXPECT_EQ(stuck.status().synced, 3);
}

TEST_F(WritingTheAof, AnyMixOfCallsWritesTheStreamInOrder) {
  std::minstd_rand random(1);
  std::string stream;
  std::vector<std::string> paths = {"a"};
  for (int record = 0; record < 5000; ++record) {
    stream += std::to_string(record);
    add(std::to_string(record));
    const auto choice = random() % 100;
    if (choice < 70) writer.writeSoon();
    if (choice % 10 == 0) writer.syncSoon();
    if (choice == 98) writer.syncNow();
    if (choice == 99) writer.continueIn(disk.create(paths.emplace_back(std::to_string(record))).value);
    ASSERT_LE(writer.status().backlog, stream.size());
  }
  writer.syncNow();
  std::string written;
  for (const std::string& path : paths) written += disk.syncedContents(path).value_or("");
  EXPECT_EQ(written, stream);
}

TEST_F(WritingTheAof, ABackgroundJobIsDoneWhenItWakesItsOwner) {
  server::BackgroundJob errand([] { throw std::runtime_error("no room"); }, [this] { wake(); });
  wakes.wait(0);
  EXPECT_TRUE(errand.done());
  EXPECT_EQ(errand.await(), "no room");
}

}  // namespace
}  // namespace dictum::test
