#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "commands/access/account.hpp"

namespace dictum::server {

enum class DefaultChannels : std::uint8_t { All, None };

/// One `user` directive.
struct UserLine {
  /// The name, and then the rules.
  std::vector<std::string> words;
  /// Such as `dictum.conf:12`.
  std::string place;
};

/// The options about users.
struct AccessSettings {
  std::string requirePass;
  std::vector<UserLine> userLines;
  std::string aclFile;
  std::int64_t aclLogMaxLength = 128;
  DefaultChannels aclPubSubDefault = DefaultChannels::None;

  /// The passwords that the user `default` has now, whether `requirepass` or an ACL rule gave them.
  commands::Passwords password;
  /// The users of the running server, for CONFIG REWRITE. Null before it runs.
  const commands::Accounts* usersInForce = nullptr;
};

}  // namespace dictum::server
