#pragma once

#include <string>
#include <string_view>

#include "commands/core/status.hpp"
#include "commands/engine.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// Connects the ACL users to the options, to the ACL file and to INFO.
///
/// Invariant: once options have been applied, `Settings::password` is what the user `default` has.
class Users {
 public:
  Users(Settings& settings, commands::Engine& engine, Info& info, Logger& logger);
  Users(const Users&) = delete;

  /// Takes up options that are about to hold, at start-up and for CONFIG SET. The first call, by when the
  /// table must have all commands, loads the users, and throws if a rule is not valid.
  void apply(const Settings& settings);

  /// For `tls-auth-clients-user`; see `Access::logInByCertificate`.
  void logInByCertificate(commands::Client& client, std::string_view name);

  commands::Status load(commands::Call& call);
  commands::Status save(commands::Call& call) const;

 private:
  void loadUsers(commands::Client* caller);

  Settings& settings_;
  commands::Access& access_;
  Logger& logger_;
  /// Fixed at start-up, as `dir` may change. Empty if there is no ACL file.
  std::string aclPath_;
};

}  // namespace dictum::server
