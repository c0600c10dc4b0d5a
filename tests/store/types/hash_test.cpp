#include "store/types/hash/hash.hpp"

#include <gtest/gtest.h>

#include <map>
#include <string>

namespace dictum::store {

class HashType : public testing::Test {
 protected:
  using Model = std::map<std::string, std::string>;

  /// Texts of few letters end alike, and some lengths lie around the steps of their encoding.
  std::string anyText() {
    constexpr std::size_t longSizes[] = {12, 20, 127, 128, 16'383, 16'384};
    const std::size_t size = random() % 8 == 0 ? longSizes[random() % std::size(longSizes)] : random() % 7;
    std::string text(size, '\0');
    for (std::size_t at = 0; at < std::min<std::size_t>(size, 5); ++at) text[at] = "\0\xff"[random() % 2];
    return text;
  }

  Model contents() const {
    Model all;
    hash.forEach([&](std::string_view field, std::string_view value) { all.emplace(field, value); });
    return all;
  }

  void followModel() {
    Model model;
    for (int step = 0; step < 3000; ++step) {
      const std::string field = anyText();
      const std::string value = anyText();
      if (random() % 3 == 0)
        ASSERT_EQ(hash.remove(field), model.erase(field) == 1);
      else
        ASSERT_EQ(hash.set(field, value), model.insert_or_assign(field, value).second);
      const auto known = model.find(value);
      ASSERT_EQ(hash.get(value), known == model.end() ? std::nullopt : std::optional(known->second));
      ASSERT_EQ(hash.size(), model.size());
    }
    EXPECT_EQ(contents(), model);
  }

  Random random{7};
  Environment environment{SipHash{1, 2}, 3};
  Draft<Hash> hash{environment};
};

TEST_F(HashType, FollowsAModelWhilePacked) {
  environment.limits.hashMaxListpackValue = 20'000;
  followModel();
  EXPECT_FALSE(hash.entry()->holdsObject());
}

TEST_F(HashType, FollowsAModelAsATable) {
  followModel();
  EXPECT_TRUE(hash.entry()->holdsObject());
}

TEST_F(HashType, ARecordHasAByteForEachShortText) {
  const std::string field(10, 'f');
  const std::string value(16, 'v');
  hash.set(field, value);
  EXPECT_EQ(hash.entry()->bytes().size(), 4U + 28);

  hash.reserve(1000);
  const std::size_t before = hash.entry()->memoryUsage();
  hash.set(std::string(10, 'g'), value);
  EXPECT_EQ(hash.entry()->memoryUsage() - before, 28U);
}

TEST_F(HashType, AnOverwriteOfTheSameSizeClassStaysInPlace) {
  hash.reserve(1000);
  hash.set("field", std::string(16, 'v'));
  const void* place = hash.get("field")->data();
  const std::size_t usage = hash.entry()->memoryUsage();
  hash.set("field", std::string(17, 'w'));
  EXPECT_EQ(hash.get("field")->data(), place);

  hash.set("field", std::string(500, 'x'));
  EXPECT_EQ(hash.entry()->memoryUsage(), usage - 24 + 512);
  hash.set("field", "");
  EXPECT_EQ(hash.entry()->memoryUsage(), usage - 24 + 8);
}

}  // namespace dictum::store
