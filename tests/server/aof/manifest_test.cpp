#include "server/persistence/aof/manifest.hpp"

#include <gtest/gtest.h>

namespace dictum::test {
namespace {

using server::Manifest;

TEST(AofManifest, ReadsCommentsHistoryQuotesAndKeysInAnyOrder) {
  const auto manifest =
      std::get<Manifest>(Manifest::parse("# note\nfile \"a b.2.base.aof\" seq 2 type b\ntype h seq 1 file "
                                         "old\nfile i seq 7 type i startoffset 9\n"));
  EXPECT_EQ(manifest.text(),
            "file \"a b.2.base.aof\" seq 2 type b\nfile old seq 1 type h\nfile i seq 7 type i\n");
}

TEST(AofManifest, AnyNameStaysOneName) {
  Manifest manifest;
  manifest.base = {"x seq 1 type b\nfile '\"\xff", 1};
  EXPECT_EQ(std::get<Manifest>(Manifest::parse(manifest.text())), manifest);
}

TEST(AofManifest, AFaultNamesItsLine) {
  for (const std::string line :
       {"\n", "file b seq 2\n", "file b seq 2 type\n", "file b seq 0 type i\n", "file b seq x type i\n",
        "file b seq 1 type i\n", "file b seq 2 type x\n", "file ../b seq 2 type i\n",
        "file .. seq 2 type h\n", "file a seq 2 type h\n", "file b seq 2 type b\n", "file \"b seq 2 type i\n",
        "file b seq 2 type i", "file b seq 9223372036854775807 type i\n"}) {
    const auto parsed = Manifest::parse("file base seq 1 type b\nfile a seq 1 type i\n" + line);
    ASSERT_TRUE(std::holds_alternative<Manifest::Fault>(parsed)) << line;
    EXPECT_EQ(std::get<Manifest::Fault>(parsed).line, 3) << line;
  }
  EXPECT_TRUE(std::holds_alternative<Manifest::Fault>(Manifest::parse("")));
}

}  // namespace
}  // namespace dictum::test
