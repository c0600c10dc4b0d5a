#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "tests/support/endpoint.hpp"

namespace dictum::commands {
struct Client;
class Engine;
}  // namespace dictum::commands

namespace dictum::store {
struct Limits;
}

namespace dictum::test {

/// A client of a `LocalEngine`. A request runs as it is sent, unless the client is blocked or paused.
class LocalClient final : public Endpoint {
 public:
  explicit LocalClient(commands::Engine& engine);
  ~LocalClient() override;

  void sendWords(const Words& words) override;
  Resp receive() override;
  /// Whether there is nothing to receive.
  bool silent();

  /// Normally each use of a client first runs all jobs to their end. After this, only `runSlice` runs them.
  void leaveJobsAlone() noexcept { finishesJobs_ = false; }

  commands::Client& client() noexcept { return *client_; }

 private:
  void runPending();
  void finishJobs();

  commands::Engine& engine_;
  std::unique_ptr<commands::Client> client_;
  std::vector<Words> pending_;
  bool finishesJobs_ = true;
};

/// The commands without a server: seeded, on a clock that moves only when told to, and with its effects
/// recorded.
class LocalEngine {
 public:
  /// Where the clock starts, in milliseconds.
  static constexpr std::int64_t startTime = 1'700'000'000'000;

  explicit LocalEngine(std::uint64_t seed = 1);
  ~LocalEngine();

  LocalClient connect();
  /// Also ends the waits and pauses that are over then. It does not remove expired keys.
  void advance(std::chrono::milliseconds time);

  /// As the option `slice-elements`, which starts out as DICTUM_TEST_SLICE_ELEMENTS says.
  void sliceEvery(std::size_t elements);
  /// Gives the jobs one slice. Returns whether they want another.
  bool runSlice();

  /// The effects since the last call, without the SELECT 0 that opens the stream.
  std::vector<Words> takeEffects();

  store::Limits& limits() noexcept;
  commands::Engine& engine() noexcept;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace dictum::test
