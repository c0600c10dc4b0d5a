#pragma once

#include <span>
#include <string>
#include <variant>

#include "commands/access/password.hpp"
#include "server/config/value_type.hpp"

namespace dictum::server {

// The `user default ...` line, which Redis and Valkey add to every conf file that they rewrite. Dictum has no
// access control lists, so it takes the line only if it leaves the user every right.

/// The passwords that the ACL rules after `user default` give, or why the rules cannot be honoured. The cause
/// repeats no rule. `startsWithAllChannels` is `acl-pubsub-default allchannels`.
std::variant<commands::Passwords, BadValue> readDefaultUser(std::span<const std::string> rules,
                                                            bool startsWithAllChannels);

/// The whole line, as Redis, Valkey and Dictum all read it.
std::string defaultUserLine(const commands::Passwords& passwords);

}  // namespace dictum::server
