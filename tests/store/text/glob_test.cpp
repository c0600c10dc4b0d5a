#include "store/text/glob.hpp"

#include <gtest/gtest.h>

#include <string>

namespace dictum::store {

TEST(Glob, MatchesEachKindOfElement) {
  for (const char* pattern : {"*", "hello", "h?llo", "h*o", "*l*l*", "hello**", "h[ae]llo", "h[^a]llo",
                              "h[f-a]llo", "\\hello", "hell[o"})
    EXPECT_TRUE(globMatches(pattern, "hello")) << pattern;
  for (const char* pattern :
       {"", "hell", "hello?", "*x*", "h[^e]llo", "h[]llo", "h\\?llo", "Hello", "hello\\"})
    EXPECT_FALSE(globMatches(pattern, "hello")) << pattern;
}

TEST(Glob, AStarGoesOnPastFalseStarts) {
  EXPECT_TRUE(globMatches("*aab*c", "abaaabxc"));
  EXPECT_TRUE(globMatches("*\\**?b", "a*abb"));
  EXPECT_TRUE(globMatches("*B", "ab", LetterCase::Ignored));
  EXPECT_FALSE(globMatches("*ab", "aba"));
  EXPECT_FALSE(globMatches("a*b", "a"));
}

TEST(Glob, EscapesWorkInsideAClass) {
  EXPECT_TRUE(globMatches("[\\]]", "]"));
  EXPECT_FALSE(globMatches("[a\\-c]", "b"));
}

TEST(Glob, CanIgnoreLetterCase) { EXPECT_TRUE(globMatches("H[A-F]*", "hELLO", LetterCase::Ignored)); }

TEST(Glob, ManyStarsDoNotTakeExponentialTime) {
  std::string pattern;
  for (int i = 0; i < 30; ++i) pattern += "*a";
  EXPECT_FALSE(globMatches(pattern + "b", std::string(50, 'a')));
  EXPECT_TRUE(globMatches(pattern + "b", std::string(50, 'a') + "b"));
}

}  // namespace dictum::store
