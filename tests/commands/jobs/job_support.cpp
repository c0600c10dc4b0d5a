#include "tests/commands/jobs/job_support.hpp"

#include <gtest/gtest.h>

#include "commands/core/replay.hpp"
#include "commands/engine.hpp"
#include "tests/support/contents.hpp"

namespace dictum::test {

std::string expandLine(std::string_view line) {
  constexpr int repeats = 12;
  const std::size_t open = line.find('{');
  if (open == std::string_view::npos) return std::string(line);
  const std::size_t close = line.find('}', open);
  std::string expanded(line.substr(0, open));
  for (int number = 1; number <= repeats; ++number)
    for (const std::string& word : wordsOf(line.substr(open + 1, close - open - 1))) {
      const std::size_t sign = word.find('#');
      const std::string digits = std::to_string(number);
      expanded += sign == std::string::npos ? word + digits : std::string(word).replace(sign, 1, digits);
      expanded += ' ';
    }
  return expanded + expandLine(line.substr(close + 1));
}

void useLargeForms(LocalEngine& engine) {
  store::Limits& limits = engine.limits();
  limits.hashMaxListpackEntries = limits.setMaxIntsetEntries = 0;
  limits.setMaxListpackEntries = limits.zsetMaxListpackEntries = 0;
  limits.listMaxListpackSize = limits.streamNodeMaxEntries = 2;
}

Resp contentsOf(LocalEngine& engine) {
  commands::Dispatcher& dispatcher = engine.engine().dispatcher();
  const bool suspended = dispatcher.suspendJobs(true);
  LocalClient reader = engine.connect();
  reader.leaveJobsAlone();
  Resp contents = contentsOf(reader, true);
  dispatcher.suspendJobs(suspended);
  return contents;
}

Resp contentsAfterReplay(const std::vector<Words>& effects) {
  LocalEngine replica;
  useLargeForms(replica);
  LocalClient primary = replica.connect();
  primary.client().role = commands::Client::Role::Primary;
  std::string stream;
  for (const Words& effect : effects) stream += encodeRequest(effect);
  commands::Replay replay(replica.engine().dispatcher(), replica.engine().table(), primary.client(), {});
  EXPECT_EQ(replay.apply(stream).fault, "");
  return contentsOf(replica);
}

}  // namespace dictum::test
