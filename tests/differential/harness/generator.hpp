#pragma once

#include <cstdint>
#include <random>
#include <string_view>

#include "tests/differential/harness/scenario.hpp"

namespace dictum::test {

/// Draws the requests of a scenario.
class Generator {
 public:
  Generator(const Scenario& scenario, std::uint64_t run);

  Words next();
  Words expand(std::string_view pattern);
  std::size_t below(std::size_t limit) { return random_() % limit; }

 private:
  const std::string& pick(const Words& words) { return words[below(words.size())]; }
  void expandInto(std::string_view pattern, Words& words);
  void expandGroup(char opener, std::string_view inside, Words& words);
  void damage(Words& words);

  const Scenario& scenario_;
  std::map<std::string, Words> vocabulary_;
  std::mt19937_64 random_;
};

}  // namespace dictum::test
