#include "protocol/buffer.hpp"

#include <gtest/gtest.h>

#include <random>
#include <string>

namespace dictum::protocol {

TEST(Buffer, BehavesAsAString) {
  std::mt19937 random(1);
  Buffer buffer;
  std::string model;
  for (int step = 0; step < 20'000; ++step) {
    const std::string text(random() % 200, static_cast<char>(step));
    const std::size_t offset = random() % (model.size() + 1);
    switch (random() % 7) {
      case 0:
        buffer.consume(offset);
        model.erase(0, offset);
        break;
      case 1:
        buffer.insert(offset, text);
        model.insert(offset, text);
        break;
      case 2:
        buffer.truncate(offset);
        model.resize(offset);
        break;
      case 3: {
        const std::size_t to = random() % (offset + 1);
        buffer.moveTail(offset, to);
        model = model.substr(0, to) + model.substr(offset) + model.substr(to, offset - to);
        break;
      }
      default: buffer.append(text); model += text;
    }
    ASSERT_EQ(buffer.view(), model);
  }
}

TEST(Buffer, DoesNotGrowWhileItIsConsumedAsFastAsItIsFilled) {
  Buffer buffer;
  buffer.append("x");
  for (int step = 0; step < 10'000; ++step) {
    buffer.append("0123456789");
    buffer.consume(10);
  }
  EXPECT_LE(buffer.capacity(), 256U);
}

}  // namespace dictum::protocol
