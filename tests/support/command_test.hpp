#pragma once

#include <gtest/gtest.h>

#include <chrono>
#include <string_view>
#include <vector>

#include "store/keyspace/limits.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::test {

using namespace std::chrono_literals;

/// The fixture for commands: an engine of its own, and a first client of it.
class CommandTest : public testing::Test, public LocalEngine {
 protected:
  Resp run(std::string_view line) { return client.run(line); }
  Resp runWords(const Words& words) { return client.runWords(words); }

  /// What one request leaves in the stream of effects, with a space between words and `; ` between effects.
  std::string effectsOf(std::string_view line) {
    takeEffects();
    run(line);
    std::string text;
    for (const Words& effect : takeEffects()) {
      if (!text.empty()) text += "; ";
      for (const std::string& word : effect) text.append(&word == effect.data() ? "" : " ").append(word);
    }
    return text;
  }

  LocalClient client = connect();
};

}  // namespace dictum::test
