#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "server/config/rewrite.hpp"
#include "tests/server/config/conf_fixture.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

using CommandLine = ConfFixture;

TEST_F(CommandLine, AFlagOverridesTheFile) {
  const server::Settings settings = start("port 1\nhz 20\n", {"--port", "2", "--LogLevel=Warning"}).settings;
  EXPECT_EQ(settings.port, 2);
  EXPECT_EQ(settings.hz, 20);
  EXPECT_EQ(settings.logLevel, server::LogLevel::Warning);
  EXPECT_EQ(settings.file, file);
}

TEST_F(CommandLine, ValuesMayLookLikeFlagsOrBeEmpty) {
  const auto [settings, warnings] = startWith(
      {"--bind", "127.0.0.2", "-::1", "--save", "", "--list-max-ziplist-size", "-3", "--pidfile", "-v"});
  EXPECT_EQ(settings.bind, (Words{"127.0.0.2", "-::1"}));
  EXPECT_EQ(settings.limits.listMaxListpackSize, -3);
  EXPECT_EQ(settings.pidFile, "-v");
  EXPECT_EQ(settings.file, "");
  EXPECT_EQ(warnings, Words());
}

TEST_F(CommandLine, AFlagMendsWhatTheFileMayNotAsk) {
  EXPECT_EQ(failure("import-mode yes\ndir /no/such\n", {"--import-mode", "no", "--dir", folder.path()}),
            "no failure");
}

TEST_F(CommandLine, SaveRulesAddUpUntilAnEmptyOne) {
  const auto rules = [this](const std::string& content, const Words& flags = {}) {
    return server::findOption("save")->get(start(content, flags).settings);
  };
  EXPECT_EQ(rules(""), "3600 1 300 100 60 10000");
  EXPECT_EQ(rules("save 900 1\nsave 300 10 60 100"), "900 1 300 10 60 100");
  EXPECT_EQ(rules("save 900 1\nsave \"\"\nsave \"5 6\""), "5 6");
  EXPECT_EQ(rules("save 900 1", {"--save", "5", "6"}), "900 1 5 6");
  EXPECT_EQ(rules("save 900 1", {"--save", ""}), "");
  EXPECT_EQ(rules("save 900 1", {"--save", "--hz", "5"}), "");
  EXPECT_EQ(failure("save 900 1\nsave 300"), "a.conf:2: save: Invalid save parameters");
}

TEST_F(CommandLine, FaultsAreNamed) {
  EXPECT_EQ(failure("", {"--prot", "1"}), "command line: unknown directive \"prot\"; did you mean port?");
  EXPECT_EQ(failure("", {"--port"}), "command line: port needs a value; \"\" is the empty one");
  EXPECT_EQ(failure("", {"--requirepass", "--appendonly", "yes"}),
            "command line: requirepass needs a value; \"\" is the empty one");
  EXPECT_EQ(failure("", {"--hz", "1", "--xylophone"}), "command line: unknown directive in argument 4");
  EXPECT_EQ(failure("", {"--logfile 'a"}),
            "command line: in argument 2, a quote is left open, or closes in the middle of a word");
  EXPECT_EQ(failure("", {"second.conf"}),
            "command line: only the first argument can be a conf file; it can include others");
  EXPECT_TRUE(contains(failure("", {"--sentinel"}), "no Sentinel mode"));
  EXPECT_EQ(failure("", {"--check-system"}), "command line: Dictum has no --check-system");
  EXPECT_THROW(startWith({folder / "missing.conf"}), std::runtime_error);
  EXPECT_THROW(startWith({folder.path()}), std::runtime_error);
}

TEST_F(CommandLine, EveryFormMeansWhatItDoesToRedis) {
  writeFile(file, "hz 3\nsave 7 8\n");
  writeFile(folder / "b.conf", "timeout 9\nsave\n");
  for (const Words& form : std::vector<Words>{
           {"--appendonly yes", "--maxmemory 1mb"},
           {"--masterauth 'a b'", "--HZ\t4"},
           {"--masterauth a=b"},
           {"--masterauth", "--hz"},
           {"--masterauth", "--help"},
           {"--masterauth", "-", "--hz", "4"},
           {"--masterauth", "a \"b\" #c"},
           {"--save 60", "1", "--save", "5 6"},
           {"--save \"\""},
           {"--client-output-buffer-limit", "normal 1 2 3", "--client-output-buffer-limit pubsub 4", "5",
            "6"},
           {"--hz 20\ntimeout 5"},
           {"-- hz 4", "--#timeout 5"},
           {"--maxmemory", "", "--replicaof no one"},
           {"--include", folder / "b.conf"},
           {file, "hz", "20"},
           {file, "--SAVE", "--hz", "5"},
           {folder / "*.conf"},
           {"", "--hz", "4"},
       }) {
    const Server redis(form, Server::Kind::Redis);
    SocketClient oracle = redis.connect();
    Words arguments = form;
    // The peer was given this too.
    if (std::ranges::count(form, "--save") == 0) arguments.insert(arguments.end(), {"--save", ""});
    const server::Settings settings = startWith(arguments).settings;
    for (const std::string name :
         {"hz", "timeout", "save", "appendonly", "maxmemory", "masterauth", "client-output-buffer-limit"})
      EXPECT_EQ(Bulk(server::findOption(name)->get(settings)), oracle.run("CONFIG GET " + name)[1])
          << name << " of " << testing::PrintToString(form);
  }
}

TEST_F(CommandLine, BareDirectivesAreThoseOfRedis) {
  EXPECT_EQ(start("save").settings.saveRules.size(), 0);
  EXPECT_EQ(start("save 1 2\nsave").settings.saveRules.size(), 1);
  EXPECT_EQ(start("save 1 2", {"--SAVE"}).settings.saveRules.size(), 0);
  EXPECT_EQ(server::findOption("latency-tracking-info-percentiles")
                ->get(start("", {"--latency-tracking-info-percentiles"}).settings),
            "");
  EXPECT_EQ(failure("", {"--"}), "no failure");
}

TEST_F(CommandLine, StandardInputOverridesTheFileAndYieldsToFlags) {
  writeFile(file, "hz 1\ntimeout 1\ndatabases 1\n");
  for (const bool hasFile : {true, false}) {
    const std::uint16_t port = freePort();
    Words command = {dictumServerPath(), hasFile ? file : "-", "--hz 3", "--port", std::to_string(port)};
    if (hasFile) command.emplace_back("-");
    const Process process(command, "hz 2\r\ntimeout 20\r\nsave ''");
    ASSERT_TRUE(process.comesToSay("Ready to accept connections"));
    EXPECT_EQ(SocketClient(port).run("CONFIG GET hz timeout databases").texts(),
              (Words{"databases", hasFile ? "1" : "16", "hz", "3", "timeout", "20"}));
  }
  Process faulty({dictumServerPath(), "-"}, "\nport x");
  EXPECT_EQ(faulty.wait(), 1);
  EXPECT_TRUE(contains(faulty.output(), "standard input:2: port: "));
}

TEST_F(CommandLine, TheEnvironmentsDefaultsYieldToAllElseAndStayOutOfTheFile) {
  ::setenv("DICTUM_DEFAULTS", "hz 2\ntimeout 2\nprotected-mode no", 1);
  server::Settings settings = start("hz 3\n").settings;
  ::unsetenv("DICTUM_DEFAULTS");
  EXPECT_EQ(settings.hz, 3);
  EXPECT_EQ(settings.idleTimeout, 2);
  EXPECT_FALSE(settings.protectedMode);

  settings.protectedMode = true;
  server::rewriteConfFile(settings);
  EXPECT_TRUE(contains(readFile(file), "protected-mode yes"));
  EXPECT_FALSE(contains(readFile(file), "timeout"));
}

TEST_F(CommandLine, OptionsCanBePrintedWithoutStarting) {
  writeFile(file, "hz 7\nrequirepass a");
  Process printing({"env", "DICTUM_PRINT_OPTIONS=hz logfile port", dictumServerPath(), file, "--port 1"});
  EXPECT_EQ(printing.wait(), 0);
  EXPECT_EQ(printing.output(), "7\n\n1\n");
  EXPECT_EQ(Process({"env", "DICTUM_PRINT_OPTIONS=requirepass", dictumServerPath(), file}).wait(), 1);
}

TEST_F(CommandLine, DirBecomesAbsolute) {
  EXPECT_EQ(startWith({}).settings.dir, std::filesystem::current_path().string());
  EXPECT_EQ(failure("\ndir " + file), "a.conf:2: dir: cannot use a.conf: Not a directory");
}

TEST_F(CommandLine, HelpAndVersionPrintAndEnd) {
  Process help({dictumServerPath(), "--port", "0", "--help"});
  EXPECT_EQ(help.wait(), 0);
  EXPECT_TRUE(contains(help.output(), "--io-backend"));
  Process version({dictumServerPath(), "--version"});
  EXPECT_EQ(version.wait(), 0);
  EXPECT_TRUE(version.output().starts_with("Dictum "));
  EXPECT_TRUE(contains(version.output(), " v=8.8.0 "));
}

}  // namespace
}  // namespace dictum::test
