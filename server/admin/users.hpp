#pragma once

#include <optional>
#include <string>

#include "commands/engine.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// Connects the ACL users to the options and to INFO.
class Users {
 public:
  Users(Settings& settings, commands::Engine& engine, Info& info, Logger& logger);

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings& settings);

 private:
  commands::Access& access_;
};

}  // namespace dictum::server
