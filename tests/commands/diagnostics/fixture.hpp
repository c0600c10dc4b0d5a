#pragma once

#include <gtest/gtest.h>

#include <chrono>
#include <string>

#include "commands/diagnostics/diagnostics.hpp"
#include "commands/engine.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::test {

using namespace std::chrono_literals;

/// An engine whose clock moves only while one of two commands of the test's own runs: the `Fast` one
/// `QUICK micros [reply-bytes [memory-bytes [anything ...]]]`, and `SLOW` with the same arguments.
class DiagnosticsTest : public testing::Test, commands::Clock {
 public:
  commands::Status work(commands::Call& call) {
    const auto next = [&] { return call.args.done() ? 0 : call.args.read<std::int64_t>(); };
    time += std::chrono::microseconds(next());
    const std::string reply(next(), 'x');
    if (const std::int64_t bytes = next(); bytes > 0)
      blocks_.emplace_back(store::heap::allocate(bytes), bytes);
    return call.reply.bulk(reply);
  }

 protected:
  static constexpr std::int64_t startSecond = 1'700'000'000;

  DiagnosticsTest() {
    using namespace commands;
    static constexpr Command rows[] = {
        {"quick", method<&DiagnosticsTest::work>, Arity{-2}, Fast, noKeys, "", ""},
        {"slow", method<&DiagnosticsTest::work>, Arity{-2}, NoFlags, noKeys, "", ""},
        // Stand-ins for the server's commands that take passwords.
        {"migrate", method<&DiagnosticsTest::work>, Arity{-2}, NoFlags, noKeys, "", ""},
        {"config", nullptr, Arity{-2}, NoFlags, noKeys, "", ""},
        {"config|set", method<&DiagnosticsTest::work>, Arity{-2}, Admin, noKeys, "", ""},
    };
    engine.table().add(Group::Server, rows, this);
    diagnostics.setSlowLogLimits(10'000, 128);
    client.client().peer.address = "127.0.0.1:5000";
  }
  ~DiagnosticsTest() override {
    for (const auto& [block, bytes] : blocks_) store::heap::release(block, bytes);
  }

  Resp run(std::string_view line) { return client.run(line); }
  void repeat(int times, std::string_view line) {
    const Words words = wordsOf(line);
    for (int i = 0; i < times; ++i) client.runWords(words);
  }
  /// Runs QUICK until its next call would not be timed.
  void warmUp() {
    repeat(1000, "QUICK 1");
    while (engine.table().find("quick")->counters.untimed == 0) run("QUICK 1");
  }

  std::chrono::microseconds time = std::chrono::seconds(startSecond);
  mutable int clockReadings = 0;
  commands::Engine engine{*this, 16, SipHash{1, 2}, 1};
  commands::Diagnostics& diagnostics = engine.diagnostics();
  LocalClient client{engine};

 private:
  std::chrono::microseconds now() const noexcept override {
    ++clockReadings;
    return time;
  }

  std::vector<std::pair<void*, std::size_t>> blocks_;
};

}  // namespace dictum::test
