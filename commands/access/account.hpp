#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "commands/access/password.hpp"
#include "commands/core/user.hpp"

namespace dictum::commands {

/// All that ACL rules say of a user: what it may do, and how it logs in.
struct Account : User {
  /// As ACL SETUSER makes one: disabled, and with no rights. `allChannels` is `acl-pubsub-default
  /// allchannels`.
  Account(std::string_view userName, bool allChannels) {
    name = userName;
    selectors.front().allChannels = allChannels;
  }

  /// The user `default` before any rule has changed it: it has every right.
  static Account stockDefault() {
    Account account(defaultUser, true);
    account.enabled = true;
    account.passwords = {};
    account.selectors.front().allKeys = true;
    account.selectors.front().commandRules = {"+@all"};
    return account;
  }

  bool enabled = false;
  /// Only shown and saved: RESTORE always checks its payload.
  bool sanitizesPayloads = true;
  Passwords passwords = Passwords::locked();
};

/// By name. A client shares its user, which so outlives its removal from here.
using Accounts = std::map<std::string, std::shared_ptr<Account>, std::less<>>;

}  // namespace dictum::commands
