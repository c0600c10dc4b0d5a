#include "commands/core/obstacles.hpp"

namespace dictum::commands {

namespace {

/// The flags that each obstacle refuses, in the order of `Obstacle`.
constexpr std::uint32_t refusedBy[] = {Grows, Write | HealthCheck, Write | HealthCheck, Write,
                                       Write, WhileStale,          WhileLoading};

}  // namespace

void Obstacles::raise(Obstacle obstacle, Error error) {
  errors_[static_cast<std::size_t>(obstacle)] = error.text;
  refusedFlags_ = isRaised(Obstacle::OutOfMemory) ? anyCommand : 0;
  for (std::size_t i = 0; i < errors_.size(); ++i)
    if (!errors_[i].empty()) refusedFlags_ |= refusedBy[i];
}

Status Obstacles::check(std::uint32_t flags) const noexcept {
  for (std::size_t i = 0; mayRefuse(flags) && i < errors_.size(); ++i)
    if (!errors_[i].empty() && (exemptionsInverted(flags) & refusedBy[i]) != 0) return Error{errors_[i]};
  return {};
}

}  // namespace dictum::commands
