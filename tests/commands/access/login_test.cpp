#include "commands/access/access.hpp"
#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

/// `client` was there before the password was set, and `guest` came after.
class Login : public CommandTest {
 protected:
  LocalClient connectBehindPassword() {
    engine().access().setPassword("secret");
    return connect();
  }

  const Error noAuth{"NOAUTH Authentication required."};
  const Error wrongPass{"WRONGPASS invalid username-password pair or user is disabled."};
  LocalClient guest = connectBehindPassword();
};

TEST_F(Login, NoOtherCommandRunsBeforeIt) {
  Words allowed;
  for (const commands::Registered& command : engine().table().all()) {
    if (!command.handler) continue;
    Words request{std::string(command.name.substr(0, command.name.find('|')))};
    if (command.isSubcommand()) request.emplace_back(command.ownName());
    request.resize(std::abs(command.arity.words), "1");
    if (!connect().runWords(request).text.ends_with(noAuth.text)) allowed.emplace_back(command.name);
  }
  EXPECT_EQ(allowed, (Words{"auth", "hello", "quit", "reset"}));
}

TEST_F(Login, TakesOnlyTheWholePasswordOfTheOneUser) {
  for (const char* request :
       {"AUTH secre", "AUTH secrets", "AUTH Secret", "AUTH \"\"", R"(AUTH "secret\x00")",
        "AUTH DEFAULT secret", "AUTH default x", "HELLO 3 AUTH default x"}) {
    EXPECT_EQ(guest.run(request), wrongPass) << request;
    EXPECT_EQ(guest.run("GET k"), noAuth) << request;
  }
  EXPECT_EQ(guest.run("AUTH default secret x"), syntaxError);
  EXPECT_EQ(guest.run("AUTH secret"), ok);
  EXPECT_EQ(guest.run("ACL WHOAMI"), Bulk("default"));
  EXPECT_EQ(connect().run("auth default secret"), ok);
}

TEST_F(Login, HelloDoesItInAnyLetterCase) {
  EXPECT_TRUE(guest.run("HELLO 3 SETNAME x").text.starts_with("NOAUTH HELLO must be called"));
  EXPECT_EQ(guest.run("hello 3 aUtH default secret setname worker").field("proto"), Integer(3));
  EXPECT_EQ(guest.run("CLIENT GETNAME"), Bulk("worker"));
}

TEST_F(Login, OutlastsAFailedAttemptAndANewPassword) {
  guest.run("AUTH secret");
  engine().access().setPassword("other");
  EXPECT_EQ(guest.run("AUTH secret"), wrongPass);
  EXPECT_EQ(guest.run("GET k"), nil);
  EXPECT_EQ(run("GET k"), nil);
}

TEST_F(Login, EndsWithReset) {
  EXPECT_EQ(run("RESET"), Simple("RESET"));
  EXPECT_EQ(run("GET k"), noAuth);
  EXPECT_EQ(run("AUTH secret"), ok);
  EXPECT_EQ(run("EVAL \"return redis.call('GET', 'k')\" 0"), nil);
}

TEST_F(Login, IsNeededOnlyWhileThereIsAPassword) {
  engine().access().setPassword("");
  EXPECT_EQ(guest.run("GET k"), nil);
  EXPECT_TRUE(guest.run("AUTH secret").text.starts_with("ERR AUTH <password> called without any password"));
  engine().access().setPassword("secret");
  EXPECT_EQ(guest.run("GET k"), noAuth);
}

TEST_F(Login, ARenamedCommandDoesNotRepeatThePassword) {
  engine().table().rename("auth", "");
  EXPECT_EQ(guest.run("AUTH secret"), Error("ERR unknown command 'AUTH', with args beginning with: "));
}

}  // namespace
}  // namespace dictum::test
