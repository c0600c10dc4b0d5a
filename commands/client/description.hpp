#pragma once

#include <string>

#include "commands/core/client.hpp"

namespace dictum::commands {

/// The values of the fields `flags` and `capa`.
std::string flagLetters(const Client& client);
std::string capabilityLetters(const Client& client);

/// A client's line in CLIENT LIST, with its line break. What a client may put there was checked when it was
/// set, and a command appears under the table's name for it, so no line or field can be forged.
/// `command`, if given, is shown in place of the last one that the client has run.
std::string describeClient(const Client& client, store::Millis now, const Registered* command = nullptr);

}  // namespace dictum::commands
