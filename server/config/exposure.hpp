#pragma once

#include "server/config/settings.hpp"

namespace dictum::server {

/// Whether a client on another machine could connect and run commands without a password.
bool isOpenToAnyone(const Settings& settings);

}  // namespace dictum::server
