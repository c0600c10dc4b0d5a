#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

#include "commands/core/client.hpp"
#include "commands/core/command.hpp"

namespace dictum::commands {

/// What the dispatcher has seen of one run of a command.
struct Measurement {
  enum class Kind : std::uint8_t {
    /// Timed because the command had no untimed calls left.
    Regular,
    /// Its request, its reply or the change in memory was large, so it is no sample of the command's other
    /// calls. If that showed only afterwards, its time counts from the last reading of the clock, and so
    /// includes a few quick commands before it.
    Bulky,
    /// The rest of a call that had blocked.
    Resumed,
  };

  Kind kind;
  std::chrono::nanoseconds duration;
  /// Since the Unix epoch.
  std::chrono::nanoseconds end;
  std::size_t replyBytes = 0;
};

/// Is told of the calls that are timed. Reading the clock twice costs half as much as a GET, so a meter lets
/// most calls of a quick command pass unseen, by setting the command's `counters.untimed`.
class Meter {
 public:
  virtual ~Meter() = default;

  virtual void starting(const Client& client, const Request& request) = 0;
  /// The call has been counted. There may have been no `starting` for a bulky one.
  virtual void finished(const Client& client, const Request& request, const Measurement& measurement) = 0;
};

}  // namespace dictum::commands
