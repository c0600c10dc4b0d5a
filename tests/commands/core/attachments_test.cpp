#include "commands/core/attachments.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>
#include <string>

namespace dictum::commands {

namespace {

/// An output, beside the plain bytes that it stands for.
class AttachedOutput : public testing::Test {
 protected:
  void append(const std::string& text) {
    buffer.append(text);
    model += text;
  }
  void attach(std::size_t size, char fill) {
    auto value = store::SharedBytes::tryAllocate(size);
    std::fill_n(value.mutableData(), size, fill);
    append("$");
    const std::string_view part = value.view();
    model += part;
    attachments.add(buffer.size(), std::move(value), part);
    append("\r\n");
  }
  std::string flattened() {
    attachments.copyInto(buffer);
    return std::string(buffer.view());
  }

  protocol::Buffer buffer;
  Attachments attachments;
  std::string model;
};

TEST_F(AttachedOutput, LeavesInOrderHoweverItIsCut) {
  std::mt19937 random(1);
  for (int step = 0; step < 5000; ++step) {
    if (random() % 2 == 0) append(std::to_string(step));
    if (random() % 2 == 0) attach(1 + random() % 20, static_cast<char>('a' + step % 26));

    std::array<std::string_view, 5> pieces;
    std::string front;
    for (const std::string_view piece : attachments.gather(buffer, pieces)) front += piece;
    ASSERT_TRUE(model.starts_with(front));
    ASSERT_EQ(front.empty(), model.empty());
    const std::size_t sent = random() % (front.size() + 1);
    attachments.consume(buffer, sent);
    model.erase(0, sent);
    ASSERT_EQ(buffer.size() + attachments.bytes(), model.size());
    ASSERT_EQ(buffer.empty(), model.empty());
  }
  EXPECT_EQ(flattened(), model);
}

TEST_F(AttachedOutput, ForgetsOnlyTheValuesOfRepliesThatAreTakenBack) {
  attach(3, 'a');
  const std::size_t kept = buffer.size();
  attach(3, 'b');
  buffer.truncate(kept);
  attachments.discardFrom(kept);
  EXPECT_EQ(flattened(), "$aaa\r\n");
}

TEST_F(AttachedOutput, KeepsItsBufferSmallForAClientThatDoesNotRead) {
  for (const std::size_t size : {5'000'000, 700'000, 700'000, 10, 3'000'000}) {
    append(std::string(size, static_cast<char>('a' + size % 23)));
    attachments.splitOffLargeEnd(buffer);
    EXPECT_LT(buffer.size(), std::size_t{1} << 20);
    attach(3, '!');
  }
  EXPECT_TRUE(flattened() == model);
}

TEST_F(AttachedOutput, DropsThePiecesOfAReplyThatIsReplaced) {
  attach(3, 'a');
  const std::size_t start = buffer.size();
  attach(3, 'b');
  const std::size_t end = buffer.size();
  attach(3, 'c');
  attachments.discardBetween(start, end);
  EXPECT_EQ(flattened(), "$aaa\r\n$\r\n$ccc\r\n");
}

TEST_F(AttachedOutput, FollowsAnEditBetweenTwoValues) {
  attach(3, 'a');
  const std::size_t between = buffer.size();
  attach(3, 'b');
  buffer.insert(between, "new");
  attachments.shift(between, between + 3);
  EXPECT_EQ(flattened(), "$aaa\r\nnew$bbb\r\n");
}

}  // namespace

}  // namespace dictum::commands
