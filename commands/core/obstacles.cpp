#include "commands/core/obstacles.hpp"

namespace dictum::commands {

namespace {

/// What each obstacle stops.
constexpr std::uint32_t reach[] = {Grows, Write | Probe, Write | Probe, Write,
                                   Write, WhileStale,    WhileLoading};

}  // namespace

void Obstacles::raise(Obstacle obstacle, Error error) {
  errors_[static_cast<std::size_t>(obstacle)] = error.text;
  concerned_ = stands(Obstacle::OutOfMemory) ? anyCommand : 0;
  for (std::size_t i = 0; i < errors_.size(); ++i)
    if (!errors_[i].empty()) concerned_ |= reach[i];
}

Status Obstacles::check(std::uint32_t flags) const noexcept {
  for (std::size_t i = 0; concern(flags) && i < errors_.size(); ++i)
    if (!errors_[i].empty() && (exposure(flags) & reach[i]) != 0) return Error{errors_[i]};
  return {};
}

}  // namespace dictum::commands
