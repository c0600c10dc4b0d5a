#pragma once

#include <string>

#include "tests/support/command_test.hpp"

namespace dictum::test {

/// `client` is the unrestricted default user, and `guest` is logged in as `u`, who starts with no rights.
class AclTest : public CommandTest {
 protected:
  AclTest() {
    EXPECT_EQ(run("ACL SETUSER u on >pw"), ok);
    EXPECT_EQ(guest.run("AUTH u pw"), ok);
  }

  /// Adds to the rules of `u`.
  void grant(const std::string& rules) { EXPECT_EQ(run("ACL SETUSER u " + rules), ok) << rules; }

  static Resp noCommand(const std::string& name) {
    return Error("NOPERM User u has no permissions to run the '" + name + "' command");
  }

  const Error noKey{"NOPERM No permissions to access a key"};
  const Error noChannel{"NOPERM No permissions to access a channel"};
  const Error noDatabase{"NOPERM No permissions to access database"};
  const Simple queued{"QUEUED"};
  LocalClient guest = connect();
};

}  // namespace dictum::test
