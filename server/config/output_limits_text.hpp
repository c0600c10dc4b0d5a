#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "commands/core/output_limits.hpp"

namespace dictum::server {

/// Changes the limits of the classes that a text such as `pubsub 32mb 8mb 60` names. Returns the cause at the
/// first fault.
std::optional<std::string_view> readOutputLimits(std::string_view text, commands::OutputLimits& limits);

/// Every class with its limits, as CONFIG GET gives them.
std::string outputLimitsText(const commands::OutputLimits& limits);

}  // namespace dictum::server
