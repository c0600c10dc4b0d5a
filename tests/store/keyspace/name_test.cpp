#include "store/keyspace/name.hpp"

#include <gtest/gtest.h>

#include <string>

namespace dictum::store {

TEST(SameBytes, SeesEveryByteAtEveryLength) {
  for (std::string text; text.size() <= 40; text += 'a') {
    EXPECT_TRUE(sameBytes(text, std::string(text)));
    EXPECT_FALSE(sameBytes(text, text + 'a'));
    for (std::size_t at = 0; at < text.size(); ++at)
      EXPECT_FALSE(sameBytes(text, std::string(text).replace(at, 1, "b"))) << text.size() << " at " << at;
  }
}

}  // namespace dictum::store
