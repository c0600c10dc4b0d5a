#include "store/rdb/encoder.hpp"

#include <gtest/gtest.h>

#include <cstddef>
#include <string>
#include <string_view>

namespace dictum::test {

class RdbEncoder : public testing::Test {
 protected:
  bool compresses(std::string_view text) {
    const std::size_t before = out_.bytes().size();
    out_.string(text);
    return out_.bytes().size() - before < text.size();
  }
  void writeManyTokens() {
    for (int count = 0; count < 1000; ++count) ASSERT_FALSE(compresses("abcdefghijklmnopqrstuvwxyz"));
  }

 private:
  store::rdb::Encoder out_{true, store::rdb::LongTexts::Copied};
};

TEST_F(RdbEncoder, SoonCompressesShortTextsAgainAfterManyThatWouldNot) {
  const std::string text(100, 'a');
  writeManyTokens();
  int missed = 0;
  while (missed < 100 && !compresses(text)) ++missed;
  EXPECT_GT(missed, 0);
  EXPECT_LT(missed, 17);
  EXPECT_TRUE(compresses(text));
}

TEST_F(RdbEncoder, AlwaysTriesALongText) {
  writeManyTokens();
  EXPECT_TRUE(compresses(std::string(129, 'a')));
}

}  // namespace dictum::test
