#include "server/replication/history/history.hpp"

#include <gtest/gtest.h>

#include <array>
#include <random>
#include <string>

namespace dictum::test {

namespace {

using server::Backlog;
using server::History;
using server::Offset;

std::string bytesFrom(const Backlog& backlog, Offset offset) {
  std::string bytes;
  std::array<std::string_view, 2> pieces;
  while (offset + bytes.size() < backlog.end())
    for (const std::string_view piece : backlog.read(offset + bytes.size(), pieces)) bytes += piece;
  return bytes;
}

TEST(Backlog, GivesBackWhatWasAppendedFromAnyOffsetThatItKeeps) {
  constexpr Offset start = 12345;
  constexpr std::size_t sizes[] = {0, 1, 100, Backlog::blockBytes - 1, Backlog::blockBytes, 150'000};
  std::mt19937 random(1);
  Backlog backlog(start);
  std::string model;
  for (int step = 0; step < 300; ++step) {
    const std::string bytes(sizes[random() % std::size(sizes)], static_cast<char>(step));
    backlog.append(bytes);
    model += bytes;
    ASSERT_EQ(backlog.end(), start + model.size());

    const Offset offset = backlog.begin() + random() % (backlog.size() + 1);
    backlog.dropBefore(offset);
    ASSERT_LE(backlog.begin(), offset);
    ASSERT_LT(offset - backlog.begin(), Backlog::blockBytes);
    ASSERT_LE(backlog.memoryUsage(), backlog.size() + 2 * Backlog::blockBytes);
    ASSERT_TRUE(bytesFrom(backlog, offset) == std::string_view(model).substr(offset - start));
  }
}

TEST(Backlog, KeepsSharedPiecesInTheirPlaceAndLetsGoOfThem) {
  protocol::Buffer bytes;
  bytes.append("-shared-");
  const protocol::SharedPiece piece = std::make_shared<protocol::Buffer>(std::move(bytes));
  Backlog backlog;
  backlog.append("front");
  backlog.append(piece);
  backlog.append(piece);
  backlog.append("back");
  const std::string all = "front-shared--shared-back";
  for (Offset offset = 0; offset <= all.size(); ++offset) {
    backlog.dropBefore(offset);
    ASSERT_EQ(bytesFrom(backlog, offset), all.substr(offset));
  }
  EXPECT_EQ(piece.use_count(), 1);
}

TEST(History, LeadsOnOnlyFromWhatItsBacklogHolds) {
  History history;
  EXPECT_FALSE(history.canResumeFrom({history.id(), 0}));
  history.adopt({"a", 100}, 0);
  history.append("12345");
  EXPECT_FALSE(history.canResumeFrom({"a", 99}));
  EXPECT_TRUE(history.canResumeFrom({"a", 100}));
  EXPECT_TRUE(history.canResumeFrom({"a", 105}));
  EXPECT_FALSE(history.canResumeFrom({"a", 106}));
  EXPECT_FALSE(history.canResumeFrom({"b", 100}));
}

TEST(History, AnOldIdHoldsUpToTheFork) {
  History history;
  history.adopt({"a", 100}, 0);
  history.append("12345");
  history.branch("b");
  history.append("678");
  EXPECT_TRUE(history.canResumeFrom({"a", 105}));
  EXPECT_FALSE(history.canResumeFrom({"a", 106}));
  EXPECT_TRUE(history.canResumeFrom({"b", 108}));
}

TEST(History, NoIdOutlivesATimeInWhichWritesWentUnrecorded) {
  History history;
  history.adopt({"a", 100}, 0);
  history.branch("b");
  history.forget(100);
  const std::string between = history.id();
  history.start();
  for (const std::string& id : {std::string("a"), std::string("b"), between})
    EXPECT_FALSE(history.canResumeFrom({id, 100}));
  EXPECT_TRUE(history.canResumeFrom({history.id(), 100}));
}

}  // namespace

}  // namespace dictum::test
