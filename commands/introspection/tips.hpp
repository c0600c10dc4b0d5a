#pragma once

#include <string>
#include <vector>

#include "commands/core/command.hpp"

namespace dictum::commands::introspection {

/// What COMMAND INFO advises a cluster's client or proxy: to which nodes to send the command, how to join
/// their replies, and whether two servers with the same data may reply differently.
std::vector<std::string> tipsOf(const Command& command);

}  // namespace dictum::commands::introspection
