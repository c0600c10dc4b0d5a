#pragma once

#include "server/config/settings.hpp"

namespace dictum::server {

/// Edits `settings.file` so that reading it gives `settings`. Only the lines of options that differ change,
/// and included files never do. The file is replaced in one step, or not at all: then this throws a
/// `std::runtime_error`.
void rewriteConfFile(const Settings& settings);

}  // namespace dictum::server
