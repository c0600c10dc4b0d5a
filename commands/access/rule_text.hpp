#pragma once

#include <string>
#include <vector>

#include "commands/access/account.hpp"
#include "protocol/reply.hpp"

namespace dictum::commands {

/// The rules that make a new user into this one, whatever `acl-pubsub-default` is. None has a space in it,
/// and a selector is spread over several.
std::vector<std::string> rulesOf(const Account& account);

/// `user`, the name and the rules: a line of ACL LIST and of an ACL file.
std::string userLine(const Account& account);

/// The reply of ACL GETUSER.
void describeAccount(protocol::Reply reply, const Account& account);

}  // namespace dictum::commands
