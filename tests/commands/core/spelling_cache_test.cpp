#include "commands/core/spelling_cache.hpp"

#include <gtest/gtest.h>

#include <string>

#include "commands/core/command.hpp"

namespace dictum::commands {

TEST(SpellingCache, KnowsANameByAllItsBytesAndItsSize) {
  const Registered command{};
  for (std::string name; name.size() <= 20; name += 'a') {
    SpellingCache cache;
    EXPECT_EQ(cache.find(name), nullptr);
    cache.add(name, command);
    EXPECT_EQ(cache.find(name), name.empty() || name.size() > 16 ? nullptr : &command) << name;

    EXPECT_EQ(cache.find(name + 'a'), nullptr) << name;
    EXPECT_EQ(cache.find(name + '\0'), nullptr) << name;
    for (std::size_t at = 0; at < name.size(); ++at)
      EXPECT_EQ(cache.find(std::string(name).replace(at, 1, "A")), nullptr) << name << " at " << at;
  }
}

}  // namespace dictum::commands
