#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "commands/core/command.hpp"
#include "commands/core/status.hpp"

namespace dictum::commands {

/// A state of the server in which it refuses some commands. Where several apply, the first one wins.
enum class Obstacle : std::uint8_t {
  /// Stops what `Grows`.
  OutOfMemory,
  /// These stop a `Write` and a `HealthCheck`.
  SnapshotFailing,
  AofFailing,
  /// These stop a `Write`.
  TooFewReplicas,
  ReadOnlyReplica,
  /// These stop all but what runs `WhileStale`, and `WhileLoading`.
  Stale,
  Loading,
};

/// The obstacles that are raised, each with its error.
///
/// Invariant: `refusedFlags_` is the union of the flags that they refuse, so that one test clears a command.
class Obstacles {
 public:
  void raise(Obstacle obstacle, Error error);
  void clear(Obstacle obstacle) { raise(obstacle, {}); }
  void set(Obstacle obstacle, bool raised, Error error) { raise(obstacle, raised ? error : Error()); }
  bool isRaised(Obstacle obstacle) const noexcept {
    return !errors_[static_cast<std::size_t>(obstacle)].empty();
  }

  /// Whether a command with these flags may be refused. While memory is short that is true of all, so that
  /// each has the gate look at the memory again.
  bool mayRefuse(std::uint32_t flags) const noexcept {
    return ((exemptionsInverted(flags) | anyCommand) & refusedFlags_) != 0;
  }
  /// The error for a command with these flags, if it is stopped.
  Status check(std::uint32_t flags) const noexcept;

 private:
  static constexpr std::uint32_t anyCommand = 1U << 31;

  /// Makes `WhileStale` mean "not while stale", and `WhileLoading` likewise, so that any set bit is a reason
  /// to refuse.
  static constexpr std::uint32_t exemptionsInverted(std::uint32_t flags) noexcept {
    return flags ^ exemptions;
  }

  std::array<std::string, static_cast<std::size_t>(Obstacle::Loading) + 1> errors_;
  std::uint32_t refusedFlags_ = 0;
};

}  // namespace dictum::commands
