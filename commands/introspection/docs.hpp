#pragma once

#include "commands/core/command.hpp"
#include "protocol/reply.hpp"

namespace dictum::commands::introspection {

/// Writes one pair of COMMAND DOCS's map: a command's name and its description.
void writeDocs(protocol::Reply& reply, const Registered& command);

}  // namespace dictum::commands::introspection
