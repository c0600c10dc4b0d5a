// Users in the conf file and in an ACL file, and the servers that log in as them.

#include <filesystem>

#include "store/text/concat.hpp"
#include "tests/server/config/conf_fixture.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

class UserFiles : public ConfFixture {
 protected:
  Words withAclFile(const std::string& content) const {
    writeFile(aclFile, content);
    return {"--aclfile", "users.acl", "--dir", folder.path()};
  }

  /// Users whose names and patterns have every byte that a file's syntax might trip over.
  static void addAwkwardUsers(SocketClient& client) {
    for (const Words& request : std::vector<Words>{
             {"ACL", "SETUSER", "app", "on", ">a b", ">c", "~app:*", "%R~\"q", "&it's", "+@read", "-keys"},
             {"ACL", "SETUSER", "#"},
             {"ACL", "SETUSER", "", "on", "~#\\[\xff)", "+select|0"},
             {"ACL", "SETUSER", "#o'\"", "%R~*", "%W~*", "~a", "(\"~a)\" \"&\\\"\" \"+get|')\")", "()"},
         })
      EXPECT_EQ(client.runWords(request), ok);
  }

  std::string aclFile = folder / "users.acl";
};

TEST_F(UserFiles, ABadLineStopsStartUpAndIsNamed) {
  EXPECT_EQ(failure("hz 1\nuser a on hunter"), "a.conf:2: user: rule 2: Syntax error");
  EXPECT_EQ(failure("user a (~a"), "a.conf:1: user: rule 1: Unmatched parenthesis in selector definition");
  EXPECT_EQ(failure("", withAclFile("# users\n\nuser a on\nuser b on hunter\n")),
            "users.acl:4: rule 2: Syntax error.");
  EXPECT_EQ(failure("", withAclFile("user a on\xC2\xA0nopass")),
            "users.acl:1: rule 1: Syntax error (the line has a no-break space).");
  EXPECT_TRUE(failure("user a on", withAclFile("")).starts_with("a.conf:1: user lines cannot stand beside"));
  EXPECT_TRUE(failure("aclfile missing").starts_with("a.conf:1: aclfile: cannot read "));

  writeFile(file, "user a on +nonsense");
  Process process({dictumServerPath(), file, "--port", "0", "--unixsocket", "socket"});
  EXPECT_EQ(process.wait(), 1);
  EXPECT_TRUE(contains(process.output(), "a.conf:1: user: rule 2: Unknown command or category name in ACL"));
}

TEST_F(UserFiles, ConfigRewriteKeepsEveryUser) {
  writeFile(file, "user gone on nopass +config|get +acl|load\n");
  const Server server({file, "--dir", folder.path()});
  SocketClient client = server.connect();
  addAwkwardUsers(client);
  client.run("ACL DELUSER gone");
  EXPECT_EQ(client.run("CONFIG REWRITE"), ok);
  EXPECT_EQ(Server({file}).connect().run("ACL LIST"), client.run("ACL LIST")) << readFile(file);
}

TEST_F(UserFiles, ConfigRewriteRemovesAUserOfAnIncludedFile) {
  writeFile(folder / "b.conf", "user gone on nopass\nuser kept on nopass\n");
  writeFile(file, "include b.conf\n");
  const Server server({file, "--dir", folder.path()});
  server.connect().run("ACL DELUSER gone");
  EXPECT_EQ(server.connect().run("CONFIG REWRITE"), ok);
  EXPECT_EQ(Server({file}).connect().run("ACL USERS"), Bulks({"default", "kept"}));
}

TEST_F(UserFiles, WhatIsSavedIsLoaded) {
  const Server server(withAclFile(""));
  SocketClient client = server.connect();
  addAwkwardUsers(client);
  const Resp saved = client.run("ACL LIST");
  EXPECT_EQ(client.run("ACL SAVE"), ok);
  client.run("ACL SETUSER app reset");
  EXPECT_EQ(client.run("ACL LOAD"), ok);
  EXPECT_EQ(client.run("ACL LIST"), saved);
}

TEST_F(UserFiles, RedisAndValkeyExchangeAclFilesWithDictum) {
  for (const Server::Kind kind : {Server::Kind::Redis, Server::Kind::Valkey, Server::Kind::Redis70}) {
    const Words flags = withAclFile("user app on >pw ~app:* %R~all:* &c +@read -keys (+set ~tmp)\n");
    const Server peer(flags, kind);
    const Server server(flags);
    const Resp users = server.connect().run("ACL LIST");
    for (const Server* saver : {&peer, &server}) {
      EXPECT_EQ(saver->connect().run("ACL SAVE"), ok);
      for (const Server* loader : {&peer, &server}) {
        EXPECT_EQ(loader->connect().run("ACL LOAD"), ok) << readFile(aclFile);
        EXPECT_EQ(loader->connect().run("ACL DRYRUN app SET tmp 1"), ok);
        EXPECT_NE(loader->connect().run("ACL DRYRUN app SET app:1 1"), ok);
      }
    }
    EXPECT_EQ(server.connect().run("ACL LIST"), users);
  }
}

TEST_F(UserFiles, ABadFileChangesNothing) {
  const Server server(withAclFile("user a on\n"));
  SocketClient client = server.connect();
  const Resp before = client.run("ACL LIST");
  writeFile(aclFile, "user b on\nuser c +nonsense\n>hunter\nuser b\nuser d <hunter\n");
  EXPECT_EQ(
      client.run("ACL LOAD"),
      Error("ERR users.acl:2: Error in applying operation '+nonsense': Unknown command or category name in "
            "ACL. users.acl:3 should start with user keyword followed by the username. users.acl:4: "
            "Duplicate user: an earlier line has the same name. users.acl:5: rule 1: The password you are "
            "trying to remove from the user does not exist. WARNING: ACL errors detected, no change to the "
            "previously active ACL rules was performed"));
  std::filesystem::remove(aclFile);
  EXPECT_TRUE(client.run("ACL LOAD").text.starts_with("ERR cannot read "));
  std::filesystem::create_directory(aclFile);
  EXPECT_TRUE(client.run("ACL SAVE").text.starts_with("ERR There was an error trying to save"));
  EXPECT_EQ(client.run("ACL LIST"), before);
}

TEST_F(UserFiles, LoadKeepsTheClientsOfUsersThatStay) {
  const Server server(withAclFile("user stays on nopass +ping\r\n\tuser\tgoes  on nopass +ping\r\n"));
  SocketClient stays = server.connect();
  SocketClient goes = server.connect();
  EXPECT_EQ(stays.run("AUTH stays x"), ok);
  EXPECT_EQ(goes.run("AUTH goes x"), ok);
  writeFile(aclFile, "user stays on nopass +echo\n");
  SocketClient admin = server.connect();
  EXPECT_EQ(admin.run("ACL LOAD"), ok);
  EXPECT_EQ(stays.run("ECHO a"), Bulk("a"));
  EXPECT_TRUE(stays.run("PING").text.starts_with("NOPERM"));
  EXPECT_FALSE(contains(admin.run("CLIENT LIST").text, "user=goes"));
}

TEST_F(UserFiles, RequirepassHoldsBesideAnAclFile) {
  Words flags = withAclFile("user a on\n");
  flags.insert(flags.end(), {"--requirepass", "pw"});
  const Server server(flags);
  SocketClient client = server.connect();
  EXPECT_EQ(client.run("AUTH pw"), ok);
  EXPECT_EQ(client.run("ACL LOAD"), ok);
  EXPECT_TRUE(server.connect().run("PING").text.starts_with("NOAUTH"));
}

TEST_F(UserFiles, ConfigSetLeavesThePasswordThatARuleGave) {
  const Server server;
  SocketClient client = server.connect();
  client.run("ACL SETUSER default >pw");
  EXPECT_EQ(client.run("CONFIG SET acllog-max-len 1"), ok);
  EXPECT_TRUE(server.connect().run("PING").text.starts_with("NOAUTH"));
  EXPECT_EQ(server.connect().run("AUTH pw"), ok);
}

TEST_F(UserFiles, NoAclCommandLeavesAPasswordInTheSlowLog) {
  const Server server({"--slowlog-log-slower-than 0"});
  SocketClient client = server.connect();
  for (const char* request : {"ACL SETUSER a >hunter", "ACL SETUSER >hunter", "ACL GETUSER hunter",
                              "ACL DELUSER a hunter", "ACL DRYRUN default AUTH hunter"})
    client.run(request);
  const Resp log = client.run("SLOWLOG GET 5");
  for (const Resp& entry : log.items) EXPECT_EQ(entry[3].texts().back(), "(redacted)");
  EXPECT_FALSE(contains(testing::PrintToString(log), "hunter"));
}

TEST_F(UserFiles, AReplicaLogsInAsANamedUserAndNoRuleBindsItsPrimary) {
  const Server primary(
      {"--user default off", "--user admin on >pw +@all ~*", "--user replica on >pw +psync +replconf +ping"});
  const Server replica({"--user default on nopass +get ~*", "--masteruser replica", "--masterauth pw",
                        store::concat("--replicaof 127.0.0.1 ", primary.port())});
  SocketClient writer = primary.connect();
  SocketClient reader = replica.connect();
  writer.run("AUTH admin pw");
  for (const std::string value : {"in the snapshot", "in the stream"}) {
    EXPECT_EQ(writer.runWords({"SET", "k", value}), ok);
    EXPECT_TRUE(eventually([&] { return reader.run("GET k") == Bulk(value); }));
  }
  EXPECT_EQ(writer.run("ACL LOG"), emptyArray);
}

TEST_F(UserFiles, MigrateLogsInAsANamedUser) {
  const Server target({"--user default off", "--user mover on >pw +select +restore +get ~mine"});
  const Server source;
  SocketClient client = source.connect();
  client.run("MSET mine 1 theirs 2");
  const auto migrate = [&](const char* key, const char* password) {
    return client.run(
        store::concat("MIGRATE 127.0.0.1 ", target.port(), ' ', key, " 0 60000 AUTH2 mover ", password));
  };
  EXPECT_TRUE(contains(migrate("mine", "wrong").text, "WRONGPASS"));
  EXPECT_TRUE(contains(migrate("theirs", "pw").text, "NOPERM"));
  EXPECT_EQ(migrate("mine", "pw"), ok);
  EXPECT_EQ(client.run("KEYS *"), Bulks({"theirs"}));
}

}  // namespace
}  // namespace dictum::test
