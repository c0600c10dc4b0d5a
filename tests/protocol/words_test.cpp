#include "protocol/words.hpp"

#include <gtest/gtest.h>

namespace dictum::protocol {

using Texts = std::vector<std::string>;

TEST(Words, QuotesGroupAndEscape) {
  EXPECT_EQ(splitWords(" a\tb \r"), (Texts{"a", "b"}));
  EXPECT_EQ(splitWords(R"("" '' "a b" x"y z")"), (Texts{"", "", "a b", "xy z"}));
  EXPECT_EQ(splitWords(R"("\x41\x4g\n\q\"")"), Texts{"Ax4g\nq\""});
  EXPECT_EQ(splitWords(R"('\n\'')"), Texts{"\\n'"});
}

TEST(Words, AQuoteMustCloseAtTheEndOfAWord) {
  for (const char* line : {"\"a", "'a", "\"a\"b", "\"a\\"}) EXPECT_EQ(splitWords(line), std::nullopt) << line;
}

TEST(Words, QuotedTextReadsBack) {
  std::string everyByte;
  for (int byte = 0; byte < 256; ++byte) everyByte += static_cast<char>(byte);
  EXPECT_EQ(splitWords(protocol::quoted(everyByte)), Texts{everyByte});
  EXPECT_EQ(protocol::quoted("a\r\n\xff"), R"("a\r\n\xff")");
}

}  // namespace dictum::protocol
