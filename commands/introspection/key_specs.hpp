#pragma once

#include <vector>

#include "commands/core/command.hpp"
#include "protocol/reply.hpp"

namespace dictum::commands::introspection {

std::vector<KeySpec> keySpecsOf(const Registered& command);

/// Writes a use by Redis's names, such as `RW access delete`.
void writeKeyFlags(protocol::Reply& reply, KeyUse use);
void writeKeySpecs(protocol::Reply& reply, const Registered& command);

}  // namespace dictum::commands::introspection
