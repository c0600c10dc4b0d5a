#include "commands/access/access.hpp"
#include "commands/engine.hpp"
#include "tests/commands/access/fixture.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

using AclCommands = AclTest;

TEST_F(AclCommands, ABadRuleLeavesTheUserAsItWas) {
  const Resp before = run("ACL LIST");
  EXPECT_EQ(run("ACL SETUSER u +@all ~* nonsense"),
            Error("ERR Error in ACL SETUSER modifier 'nonsense': Syntax error"));
  EXPECT_TRUE(run("ACL SETUSER new on +nonsense").isError());
  EXPECT_TRUE(run("ACL SETUSER u \"+select|a b\"").isError());
  EXPECT_TRUE(run("ACL DELUSER u default").isError());
  EXPECT_EQ(run("ACL LIST"), before);
}

TEST_F(AclCommands, RulesMayNameWhatOnlyRedisAndItsModulesHave) {
  const std::string rules = "-@all +@array +@search +json.get +vadd +hotkeys|get +client|import-source";
  grant(rules);
  EXPECT_EQ(run("ACL GETUSER u").field("commands"), Bulk(rules));
  EXPECT_EQ(guest.run("CLIENT ID"), noCommand("client|id"));
  EXPECT_EQ(run("ACL CAT array"), emptyArray);
}

TEST_F(AclCommands, RepeatedRulesAreMergedInOneRequestAsInSeveral) {
  const Words rules = {"%R~a",     "~b",           "%W~a",       "&x",   "&y",
                       "&x",       "+select|0",    "+client|id", "+get", "-client",
                       "+echo|hi", "-@connection", "+select|1",  "-get", ">1",
                       ">2",       ">1",           "<1",         ">1"};
  Words request = {"ACL", "SETUSER", "whole", "on", ">pw"};
  for (const std::string& rule : rules) {
    grant(rule);
    request.push_back(rule);
  }
  EXPECT_EQ(runWords(request), ok);
  const Resp user = run("ACL GETUSER whole");
  EXPECT_EQ(user, run("ACL GETUSER u"));
  EXPECT_EQ(user.field("keys"), Bulk("~a ~b"));
  EXPECT_EQ(user.field("channels"), Bulk("&x &y"));
  EXPECT_EQ(user.field("commands"), Bulk("-@all +select|0 -client +echo|hi -@connection +select|1 -get"));
  EXPECT_EQ(user.field("passwords")[2], Bulk(commands::Passwords("1").hexDigests().front()));
  EXPECT_EQ(guest.run("SELECT 0"), noCommand("select"));
  EXPECT_EQ(guest.run("SELECT 1"), ok);
}

/// If each rule were compared with all before it, this would take a minute.
TEST_F(AclCommands, AUserMayHaveVeryManyRules) {
  Words request = {"ACL", "SETUSER", "u", "+strlen", "+publish"};
  for (int i = 0; i < 8000; ++i)
    for (const char* kind : {"~key", "&channel", ">password", "+echo|word"})
      request.push_back(kind + std::to_string(i));
  EXPECT_EQ(runWords(request), ok);
  EXPECT_EQ(guest.run("AUTH u password7999"), ok);
  EXPECT_EQ(guest.run("STRLEN key7999"), Integer(0));
  EXPECT_EQ(guest.run("STRLEN key8000"), noKey);
  EXPECT_EQ(guest.run("PUBLISH channel7999 m"), Integer(0));
  EXPECT_EQ(guest.run("ECHO word7999"), Bulk("word7999"));
}

TEST_F(AclCommands, DatabasesAreShownOnlyWhereTheyAreRestricted) {
  grant("nopass db=2,1,2 (resetdbs) (alldbs)");
  EXPECT_EQ(run("ACL LIST")[1], Bulk("user u on nopass sanitize-payload resetchannels db=1,2 -@all "
                                     "(resetchannels resetdbs -@all) (resetchannels -@all)"));
  EXPECT_EQ(run("ACL GETUSER u").field("databases"), Bulk("db=1,2"));
}

TEST_F(AclCommands, NewUsersAndSelectorsFollowThePubSubDefault) {
  engine().access().setAllChannelsByDefault(true);
  grant("reset ()");
  EXPECT_EQ(run("ACL LIST")[1], Bulk("user u off sanitize-payload &* -@all (&* -@all)"));
}

TEST_F(AclCommands, GenpassGivesHexadecimalDigitsForTheBits) {
  const std::string password = run("ACL GENPASS").text;
  EXPECT_EQ(password.size(), 64);
  EXPECT_EQ(password.find_first_not_of("0123456789abcdef"), std::string::npos);
  EXPECT_NE(run("ACL GENPASS").text, password);
  EXPECT_EQ(run("ACL GENPASS 5").text.size(), 2);
  EXPECT_EQ(run("ACL GENPASS 4096").text.size(), 1024);
}

TEST_F(AclCommands, TheLogCountsARepeatWithinAMinuteInOneEntry) {
  grant("+get");
  guest.run("GET a");
  guest.run("PING");
  advance(60s);
  guest.run("GET a");
  advance(1500ms);
  const Resp entry = run("ACL LOG")[0];
  EXPECT_EQ(entry.field("count"), Integer(2));
  EXPECT_EQ(entry.field("entry-id"), Integer(0));
  EXPECT_EQ(entry.field("age-seconds"), Bulk("1.5"));
  EXPECT_EQ(entry.field("timestamp-created"), Integer(startTime));
  EXPECT_EQ(entry.field("timestamp-last-updated"), Integer(startTime + 60'000));
  EXPECT_TRUE(contains(entry.field("client-info").text, " cmd=get user=u "));
  guest.run("PING");
  EXPECT_EQ(run("ACL LOG").items.size(), 3);
}

TEST_F(AclCommands, ACertificateLogsInOnlyAUserThatIsOn) {
  run("ACL SETUSER disabled");
  LocalClient other = connect();
  for (const char* name : {"nobody", "disabled"}) {
    engine().access().logInByCertificate(other.client(), name);
    EXPECT_EQ(other.run("ACL WHOAMI"), Bulk("default"));
    EXPECT_EQ(run("ACL LOG")[0].field("reason"), Bulk("tls-cert"));
    EXPECT_EQ(run("ACL LOG")[0].field("username"), Bulk(name));
  }
  engine().access().logInByCertificate(other.client(), "u");
  EXPECT_EQ(other.run("PING"), noCommand("ping"));
}

TEST_F(AclCommands, TheLogIsBoundedAndHasNoPassword) {
  engine().access().log().setMaxLength(2);
  grant("+get");
  guest.run("GET a");
  guest.run("GET " + std::string(100'000, 'k'));
  guest.run("AUTH u hunter");
  const Resp log = run("ACL LOG");
  ASSERT_EQ(log.items.size(), 2);
  EXPECT_FALSE(contains(testing::PrintToString(log[0]), "hunter"));
  EXPECT_EQ(log[1].field("object").text.size(), commands::AclLog::longestText);
  EXPECT_EQ(run("ACL LOG RESET"), ok);
  EXPECT_EQ(run("ACL LOG"), emptyArray);
  EXPECT_EQ(engine().access().log().count(commands::Denial::Reason::KeyName), 2);
}

}  // namespace
}  // namespace dictum::test
