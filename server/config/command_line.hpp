#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/config/settings.hpp"

namespace dictum::server {

struct Startup {
  Settings settings;
  /// For the log, once there is one.
  std::vector<std::string> warnings;
};

/// Reads `dictum-server [file.conf] [--directive value ...] [-]`. The environment's `DICTUM_DEFAULTS`, the
/// file, standard input and the flags are read in that order, and each overrides those before it.
/// Returns nothing once `--help` or `--version` has printed, or the values of the options that
/// `DICTUM_PRINT_OPTIONS` names. Throws a `std::runtime_error` with file, line
/// and cause.
std::optional<Startup> readCommandLine(int argc, const char* const* argv);

}  // namespace dictum::server
