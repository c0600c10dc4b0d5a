#pragma once

#include "commands/core/call.hpp"

namespace dictum::commands {

/// The error for more arguments than a subcommand takes, where its arity cannot state the limit.
inline Error subcommandMisuse(const Call& call) {
  const Words words = call.args.request().words();
  return call.error("ERR unknown subcommand or wrong number of arguments for '", words[1], "'. Try ",
                    store::upperCase(words[0]), " HELP.");
}

}  // namespace dictum::commands
