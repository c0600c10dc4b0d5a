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

/// Reads `dictum-server [file.conf] [--directive value ...]`, where a flag overrides the file.
/// Returns nothing once `--help` or `--version` has printed. Throws a `std::runtime_error` with file, line
/// and cause.
std::optional<Startup> readCommandLine(int argc, const char* const* argv);

}  // namespace dictum::server
