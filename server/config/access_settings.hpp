#pragma once

#include <string>

#include "commands/access/password.hpp"

namespace dictum::server {

/// The options about users.
struct AccessSettings {
  std::string requirePass;
  /// What clients log in with: the passwords of the `user default` line if it has any, or else `requirePass`.
  commands::Passwords password;
};

}  // namespace dictum::server
