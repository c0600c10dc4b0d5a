#pragma once

#include <cstdint>

#include "commands/core/call.hpp"

namespace dictum::commands {

/// Reads a database's number and returns that database; the call's own if the argument is wrong.
inline store::Database& readDatabase(Call& call) {
  const auto index = call.args.readInteger(INT32_MIN, INT32_MAX, errors::outOfInt32Range, errors::notInteger);
  if (index < 0 || index >= call.store().databaseCount()) call.args.fail(errors::noSuchDatabase);
  return call.args.failed() ? call.db : call.store().database(static_cast<int>(index));
}

}  // namespace dictum::commands
