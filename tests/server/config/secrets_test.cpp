#include "commands/diagnostics/secrets.hpp"

#include "tests/server/config/conf_fixture.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

using Secrets = ConfFixture;

TEST_F(Secrets, NoErrorAboutAFileShowsOne) {
  for (const std::string content : {
           "requirepas hunter",
           "requirepasshunter",
           "requirepasshunter two",
           "reqirepasshunter two",
           "requirepas=hunter",
           "password:hunter x",
           "requirepass\xC2\xA0hunter",
           "\"requirepass hunter\" x",
           "requirepass \"hunter",
           "requirepass a\nhunter two",
           "hunter",
           "masterathhunter two",
           "--requirepass hunter",
           "user hunter on hunter",
           "user default on (>hunter",
           "user default on hunter",
           "user default on #hunter",
           "user default on <hunter",
           "usr default on >hunter",
           "dir \"/a requirepass hunter\"",
           "bind 127.0.0.1 requirepass hunter",
           "include \"a --masterauth hunter\"",
           "port hunter",
           "replicaof redis://:hunter@127.0.0.1 1",
           "tls-key-file-pas hunter",
       }) {
    writeFile(folder / "b.conf", content);
    for (const std::string& message : {failure(content), failure("include b.conf")}) {
      EXPECT_TRUE(message.starts_with("a.conf:") || message.starts_with("b.conf:"))
          << content << ": " << message;
      EXPECT_FALSE(contains(message, "hunter")) << message;
    }
  }
}

TEST_F(Secrets, NoErrorAboutTheCommandLineShowsOne) {
  for (Words command : std::vector<Words>{
           {"-requirepass", "hunter"},
           {"-a", "hunter"},
           {"-phunter"},
           {"a.conf requirepas hunter"},
           {"--dir", "/a requirepas hunter"},
           {"--unixsocket", "s requirepas hunter"},
           {"requirepass=hunter"},
           {"a.conf --requirepass hunter"},
           {"redis://:hunter@127.0.0.1"},
           {"--requirepas hunter"},
           {"--requirepas=hunter"},
           {"--requirepasshunter"},
           {"--requirepass 'hunter"},
           {"--requirepass", "a", "--hunter", "b"},
           {"--bind 127.0.0.1 --requirepass hunter"},
           {"--bind", "127.0.0.1", "\xE2\x80\x94requirepass", "hunter"},
           {"--logfile", "--requirepass=hunter"},
           {"--dir", "/a --requirpass hunter"},
           {"--rename-command", "hunter", "config"},
           {"--rename-command", "config", "hunter", "--rename-command", "hunter", "get"},
       }) {
    command.insert(command.begin(), dictumServerPath());
    command.insert(command.end(), {"--port", "0", "--unixsocket", "socket"});
    Process process(command);
    EXPECT_EQ(process.wait(), 1) << command[1];
    EXPECT_FALSE(contains(process.output(), "hunter")) << process.output();
  }
}

TEST_F(Secrets, AMisspeltDirectiveStillGetsItsHint) {
  EXPECT_EQ(failure("requirepas hunter"), "a.conf:1: unknown directive; did you mean requirepass?");
}

TEST_F(Secrets, NoOrdinaryOptionPassesForASecretOne) {
  for (const server::Option& option : server::allOptions())
    for (const std::string& name : server::splitAtSpaces(option.names))
      EXPECT_EQ(commands::resemblesSecretDirective(name), commands::isSecretDirective(name)) << name;
}

TEST_F(Secrets, NeitherTheLogNorTheSlowLogShowsOne) {
  Server server({"--loglevel debug", "--slowlog-log-slower-than 0", "--tls-key-file-pass hunter",
                 "--masterauth hunter", "--requirepass hunter1", "--user default on >hunter ~* &* +@all"});
  SocketClient client = server.connect();
  EXPECT_EQ(client.run("AUTH hunter"), ok);
  for (const std::string arguments :
       {"requirepas hunter", "requirepass=hunter x", "user 'default >hunter'"}) {
    client.run("CONFIG SET " + arguments);
    const Words logged = client.run("SLOWLOG GET 1")[0][3].texts();
    EXPECT_EQ(logged.back(), "(redacted)");
    EXPECT_FALSE(contains(server::join(logged, " "), "hunter"));
  }
  EXPECT_TRUE(contains(server.process().output(), "requirepass has no effect"));
  EXPECT_FALSE(contains(server.process().output(), "hunter"));
}

}  // namespace
}  // namespace dictum::test
