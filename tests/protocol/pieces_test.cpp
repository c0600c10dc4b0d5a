#include "protocol/pieces.hpp"

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "protocol/reply.hpp"

namespace dictum::protocol {
namespace {

TEST(Pieces, HoldWhatOneBufferWouldWhateverTheRepliesDo) {
  for (const std::size_t pieceBytes : {1, 40, 300}) {
    std::mt19937 random(1);
    int piecesSetAside = 0;
    Pieces pieces(pieceBytes, [&] { ++piecesSetAside; });
    Buffer whole;
    Reply inPieces(pieces.last(), Version::Resp2);
    Reply inOne(whole, Version::Resp2);
    std::vector<Reply::Mark> marks;
    for (int step = 0; step < 3000; ++step) {
      const auto choice = random() % 8;
      const std::string text(random() % 60, static_cast<char>('a' + step % 26));
      for (Reply* reply : {&inPieces, &inOne}) {
        if (choice > 3 || marks.empty())
          reply->bulk(text);
        else if (choice == 2)
          reply->prepend(marks.back(), [&] { reply->bulks(std::vector{text, text}); });
        else if (choice == 3)
          reply->discardFrom(marks.back());
      }
      if (choice < 2) marks.push_back(inOne.mark());
      if ((choice == 2 || choice == 3) && !marks.empty()) marks.pop_back();
      ASSERT_EQ(inPieces.mark(), inOne.mark());
    }

    std::string joined;
    for (const Buffer& piece : pieces.take()) {
      EXPECT_FALSE(piece.empty());
      joined += piece.view();
    }
    EXPECT_TRUE(joined == whole.view());
    EXPECT_GT(piecesSetAside, 100);
  }
}

TEST(Pieces, KnowTheirFirstByteUnlessAWriterMayComeBackToIt) {
  Pieces pieces(8, [] {});
  Reply reply(pieces.last(), Version::Resp2);
  EXPECT_FALSE(pieces.finalFirstByte());
  reply.array(1);
  const auto inside = reply.mark();
  reply.bulk("longer than a piece");
  reply.arrayFrom(inside, 1);
  EXPECT_EQ(pieces.finalFirstByte(), '*');

  pieces.take();
  const auto front = reply.mark();
  reply.bulk("element");
  EXPECT_FALSE(pieces.finalFirstByte());
  reply.arrayFrom(front, 1);
}

TEST(Pieces, StaySmallForALongText) {
  Pieces pieces(1000, [] {});
  Reply(pieces.last(), Version::Resp2).bulkInParts(std::string(1'000'000, 'x'));
  EXPECT_EQ(pieces.size(), 1'000'012);
  for (const Buffer& piece : pieces.take()) EXPECT_LE(piece.capacity(), 64 << 10);
}

}  // namespace
}  // namespace dictum::protocol
