#include <filesystem>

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
  EXPECT_EQ(failure("tls-port 1\ndir /no/such\n", {"--tls-port", "0", "--dir", folder.path()}), "no failure");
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
  EXPECT_EQ(failure("", {"--"}).substr(0, 34), "command line: unknown directive \"\"");
  EXPECT_TRUE(contains(failure("", {"second.conf"}), "second.conf"));
  EXPECT_THROW(startWith({folder / "missing.conf"}), std::runtime_error);
  EXPECT_THROW(startWith({folder.path()}), std::runtime_error);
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
}

}  // namespace
}  // namespace dictum::test
