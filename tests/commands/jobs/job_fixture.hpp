#pragma once

#include <deque>
#include <initializer_list>
#include <string_view>

#include "commands/core/jobs.hpp"
#include "commands/engine.hpp"
#include "tests/commands/jobs/job_support.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

/// The sets `big` and `other`, of twelve members each, in an engine whose slices are two elements.
class JobTest : public CommandTest {
 protected:
  JobTest() {
    useLargeForms(*this);
    run(expandLine("SADD big {m}"));
    run(expandLine("SADD other {o}"));
    takeEffects();
    client.leaveJobsAlone();
    sliceEvery(2);
  }

  /// A new client that has sent these requests.
  LocalClient& start(std::initializer_list<std::string_view> lines) {
    LocalClient& started = others_.emplace_back(engine());
    started.leaveJobsAlone();
    for (const std::string_view line : lines) started.send(line);
    return started;
  }

  /// Runs slices, and the requests that they let through, until nothing is left to do.
  void finish() {
    do {
      for (LocalClient& other : others_) other.silent();
    } while (runSlice());
  }

  commands::Jobs& jobs() { return engine().dispatcher().jobs(); }
  store::Database& database() { return engine().store().database(0); }

 private:
  std::deque<LocalClient> others_;
};

}  // namespace dictum::test
