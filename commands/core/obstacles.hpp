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
  /// These stop a `Write` and a `Probe`.
  SnapshotFailing,
  AofFailing,
  /// These stop a `Write`.
  TooFewReplicas,
  ReadOnlyReplica,
  /// These stop all but what runs `WhileStale`, and `WhileLoading`.
  Stale,
  Loading,
};

/// The obstacles that stand, each with its error.
class Obstacles {
 public:
  void raise(Obstacle obstacle, Error error);
  void clear(Obstacle obstacle) { raise(obstacle, {}); }
  void set(Obstacle obstacle, bool stands, Error error) { raise(obstacle, stands ? error : Error()); }
  bool stands(Obstacle obstacle) const noexcept {
    return !errors_[static_cast<std::size_t>(obstacle)].empty();
  }

  /// Whether a command with these flags may be stopped. Each looks anew whether memory is still short.
  bool concern(std::uint32_t flags) const noexcept {
    return ((exposure(flags) | anyCommand) & concerned_) != 0;
  }
  /// The error for a command with these flags, if it is stopped.
  Status check(std::uint32_t flags) const noexcept;

 private:
  static constexpr std::uint32_t anyCommand = 1U << 31;

  /// The flags, with those that give leave turned into their lack.
  static constexpr std::uint32_t exposure(std::uint32_t flags) noexcept { return flags ^ permissions; }

  std::array<std::string, static_cast<std::size_t>(Obstacle::Loading) + 1> errors_;
  std::uint32_t concerned_ = 0;
};

}  // namespace dictum::commands
