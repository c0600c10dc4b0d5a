#include "server/config/exposure.hpp"
#include "store/text/concat.hpp"
#include "tests/server/config/conf_fixture.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

class DefaultUser : public ConfFixture {
 protected:
  /// Which of the passwords `a`, `b` and `c` let a client in, or `open` if it needs none.
  static std::string admitted(const Server& server) {
    if (server.connect().run("PING") == Simple("PONG")) return "open";
    std::string passwords;
    for (const std::string password : {"a", "b", "c"})
      if (server.connect().run("AUTH " + password) == ok) passwords += password;
    return passwords;
  }

  static void runAll(const Server& server, const Words& requests) {
    SocketClient client = server.connect();
    client.run("AUTH default a");
    for (const std::string& request : requests) EXPECT_EQ(client.run(request), ok) << request;
  }

  const std::string allRights = " ~* &* +@all\n";
  const std::string digestOfA = "ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb";
};

TEST_F(DefaultUser, AFileThatAPeerRewroteStartsWithItsPasswords) {
  struct Case {
    Words requests;
    std::string admits;
  };
  for (const Server::Kind kind : {Server::Kind::Redis, Server::Kind::Valkey, Server::Kind::Redis70}) {
    for (auto [requests, admits] : std::vector<Case>{
             {{}, "open"},
             {{"CONFIG SET requirepass a"}, "a"},
             {{"ACL SETUSER default >a >b skip-sanitize-payload"}, "ab"},
             {{"CONFIG SET requirepass a", "ACL SETUSER default >b"}, "ab"},
             {{"CONFIG SET requirepass a", "ACL SETUSER default resetpass >c"}, "c"},
         }) {
      writeFile(file, "");
      requests.emplace_back("CONFIG REWRITE");
      runAll(Server({file, "--dir", folder.path()}, kind), requests);
      ASSERT_TRUE(contains(readFile(file), "user default on "));
      EXPECT_EQ(admitted(Server({file})), admits) << readFile(file);
      EXPECT_EQ(startWith({file}).warnings.size(), admits == "c" ? 1 : 0) << readFile(file);
    }
  }
}

TEST_F(DefaultUser, RulesMeanWhatTheyDoToValkey) {
  for (const std::string& rules : Words{
           "ON NOPASS %RW~* ALLCHANNELS +@ALL",
           "on >a >b >c <b allkeys resetchannels &* allcommands sanitize-payload",
           "on >b #" + digestOfA + " !" + digestOfA + " %R~* %W~* &* +@all alldbs",
           "off >a reset on >b ~x ~* &x &* -get +@all +get db=0 alldbs",
           "on >a nopass >c ~* &* +@all (~x +get) \"\" clearselectors",
           "on >a ~* +@all\nacl-pubsub-default allchannels",
       }) {
    writeFile(file, "user default " + rules);
    EXPECT_EQ(admitted(Server({file})), admitted(Server({file}, Server::Kind::Valkey))) << rules;
  }
}

TEST_F(DefaultUser, OfSeveralLinesTheLastCountsAndAnEmptyOneCancels) {
  const std::string lines = "user default on >a" + allRights + "user default on >b" + allRights;
  EXPECT_EQ(start(lines).settings.password, commands::Passwords("b"));
  EXPECT_TRUE(start(lines, {"--user", ""}).settings.password.empty());
}

TEST_F(DefaultUser, NopassDoesNotUndoRequirepass) {
  const auto [settings, warnings] = start("user default on nopass" + allRights, {"--requirepass", "a"});
  EXPECT_EQ(settings.password, commands::Passwords("a"));
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_EQ(relative(warnings[0]), "a.conf:1: nopass has no effect, as requirepass is set");
}

TEST_F(DefaultUser, ItsPasswordCountsAsProtection) {
  const std::string open = "bind 0.0.0.0\nprotected-mode no\nuser default on ";
  EXPECT_TRUE(server::isOpenToAnyone(start(open + "nopass" + allRights).settings));
  EXPECT_FALSE(server::isOpenToAnyone(start(open + "off").settings));
  EXPECT_FALSE(server::isOpenToAnyone(start(open + ">a" + allRights).settings));
}

TEST_F(DefaultUser, ConfigSetAndRewriteKeepThePasswordsInForce) {
  struct Case {
    std::string content;
    std::string request;
    std::string admits;
  };
  const std::string twoPasswords = "user default on >a >b" + allRights;
  const std::string rewritten = "requirepass a\nuser default on #" + digestOfA + allRights;
  for (const auto& [content, request, admits] : std::vector<Case>{
           {twoPasswords, "CONFIG SET hz 5", "ab"},
           {twoPasswords, "CONFIG SET requirepass c", "c"},
           {twoPasswords, "CONFIG SET requirepass ''", "ab"},
           {rewritten, "CONFIG SET requirepass b", "b"},
           {rewritten, "CONFIG SET requirepass ''", "open"},
           {"requirepass a\n", "ACL SETUSER default nopass", "open"},
           {"user default on nopass" + allRights, "CONFIG SET requirepass b", "b"},
           {"user default on >a ~* +@all\nacl-pubsub-default allchannels",
            "CONFIG SET acl-pubsub-default resetchannels", "a"},
       }) {
    writeFile(file, content);
    {
      const Server server({file, "--dir", folder.path()});
      runAll(server, {request, "CONFIG REWRITE"});
      EXPECT_EQ(admitted(server), admits) << content << request;
    }
    EXPECT_EQ(admitted(Server({file})), admits) << readFile(file);
    if (contains(content, "acl-pubsub")) continue;
    EXPECT_EQ(admitted(Server({file}, Server::Kind::Redis)), admits) << readFile(file);
  }
}

TEST_F(DefaultUser, RewriteOutranksAnIncludedLineAndKeepsOneFromAFlag) {
  writeFile(folder / "b.conf", "user default on >a" + allRights);
  writeFile(file, "include b.conf\n");
  runAll(Server({file, "--dir", folder.path()}), {"CONFIG SET requirepass b", "CONFIG REWRITE"});
  EXPECT_EQ(admitted(Server({file})), "b");

  writeFile(file, "");
  runAll(Server({file, "--dir", folder.path(), "--user default on >a >c ~* &* +@all"}), {"CONFIG REWRITE"});
  EXPECT_EQ(admitted(Server({file})), "ac");
}

}  // namespace
}  // namespace dictum::test
