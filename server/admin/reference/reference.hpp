#pragma once

#include <string>

namespace dictum::commands {
class CommandTable;
}

namespace dictum::server {

/// The Markdown of docs/commands.md.
std::string commandReference(const commands::CommandTable& table);

/// The Markdown of docs/options.md.
std::string optionReference();

}  // namespace dictum::server
