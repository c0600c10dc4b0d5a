#pragma once

#include <string>
#include <vector>

#include "commands/access/account.hpp"
#include "commands/access/rules.hpp"
#include "server/config/settings.hpp"

namespace dictum::server {

// Users as files describe them: in `user` directives, or in an ACL file. Whatever is wrong is thrown as a
// `std::runtime_error` that names the line and repeats no password.

/// Of several lines for one user the last counts.
commands::Accounts readUserLines(const std::vector<UserLine>& lines, const commands::RuleContext& context);
/// The directive that `readUserLines` reads back.
std::string userDirective(const commands::Account& account);

/// The lines of an ACL file, in which quotes are not special and a user may come only once. The error tells
/// of the first twenty bad lines.
commands::Accounts readAclLines(const std::vector<std::string>& lines, const std::string& fileName,
                                const commands::RuleContext& context);
/// What `readAclLines` reads back.
std::string aclFileText(const commands::Accounts& accounts);

/// Where `aclfile` is, or nothing if it is not set. `settings.dir` must be absolute.
std::string aclFilePath(const Settings& settings);
/// The users of the ACL file at `aclPath`, or of the `user` lines if that is empty. `table` is as in
/// `RuleContext`.
commands::Accounts readConfiguredUsers(const Settings& settings, const std::string& aclPath,
                                       const commands::CommandTable* table);

/// Adds the user `default` if it is missing, and gives it `requirePass` if it needs no password. In Redis the
/// line always wins; but its `nopass` is in every rewritten file, and must not undo a `requirepass` that was
/// added later.
const commands::Account& settleDefaultUser(commands::Accounts& accounts, const std::string& requirePass);

}  // namespace dictum::server
