#include <unistd.h>

#include <filesystem>

#include "tests/server/config/conf_fixture.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

using ConfFile = ConfFixture;

/// Latin-1 text with `width` bytes a letter.
std::string widened(std::string_view text, std::size_t width, bool bigEndian) {
  std::string wide;
  for (const char letter : text) {
    std::string unit(width, '\0');
    (bigEndian ? unit.back() : unit.front()) = letter;
    wide += unit;
  }
  return wide;
}

TEST_F(ConfFile, TheShippedOneStatesEveryDefault) {
  const std::string path = sourcePath("conf/dictum.conf");
  const auto [settings, warnings] = startWith({path});
  EXPECT_EQ(allValues(settings), allValues(startWith({}).settings));
  EXPECT_EQ(warnings, Words());
  const std::string text = readFile(path);
  for (const server::Option& option : server::allOptions()) {
    // Stating that there are no users would cancel those of a file that includes this one.
    const std::string line = option.name() == "user" ? "\n# user " : '\n' + std::string(option.name()) + ' ';
    EXPECT_EQ(text.find(line) != std::string::npos, option.works()) << option.name();
  }
}

TEST_F(ConfFile, EveryDefaultReadsBack) {
  server::Settings settings;
  for (const server::Option& option : server::allOptions())
    EXPECT_EQ(option.set(settings, option.get(settings)), std::nullopt) << option.name();
  EXPECT_EQ(allValues(settings), allValues({}));
}

TEST_F(ConfFile, DebiansStartsTheServer) {
  const std::string stock = "/etc/redis/redis.conf";
  if (access(stock.c_str(), R_OK) != 0) GTEST_SKIP() << "only root and redis may read " << stock;
  const Server server({stock, "--daemonize", "no", "--pidfile", "", "--dir", folder.path()});
  EXPECT_EQ(server.connect().run("PING"), Simple("PONG"));
}

TEST_F(ConfFile, KnowsQuotesUnitsAndOldNames) {
  const server::Settings settings = start(R"(
    # it's a comment
    logfile "a b\x21"
    pidfile 'c\d'
    proto-max-bulk-len 1GB
    client-query-buffer-limit 100M
    hash-max-ziplist-value 2k
    lua-time-limit 7
    unixsocketperm 770
  )")
                                        .settings;
  EXPECT_EQ(settings.logFile, "a b!");
  EXPECT_EQ(settings.pidFile, "c\\d");
  EXPECT_EQ(settings.limits.protoMaxBulkLen, 1 << 30);
  EXPECT_EQ(settings.clientQueryBufferLimit, 100'000'000);
  EXPECT_EQ(settings.limits.hashMaxListpackValue, 2000);
  EXPECT_EQ(settings.busyReplyThreshold, 7);
  EXPECT_EQ(settings.unixSocketPermissions, 0770);
}

TEST_F(ConfFile, MeansTheSameHoweverItWasSaved) {
  using namespace std::string_literals;
  const std::string plain = "port 7000\n# caf\xE9\ndaemonize yes\n";
  const std::string expected = allValues(startWith({"--port", "7000", "--daemonize", "yes"}).settings);
  for (const std::string& content : {
           plain,
           "\xEF\xBB\xBF" + plain,
           "\xFF\xFE" + widened(plain, 2, false),
           "\xFE\xFF" + widened(plain, 2, true),
           widened(plain, 2, false),
           widened(plain, 2, true),
           "\xFF\xFE\0\0"s + widened(plain, 4, false),
           widened(plain, 4, true),
           "port 7000\r\n\r\ndaemonize yes\r\n"s,
           "# old Mac\rport 7000\rdaemonize yes\r"s,
           "\tPORT\t7000  \n Daemonize YES"s,
       })
    EXPECT_EQ(allValues(start(content).settings), expected) << testing::PrintToString(content);
}

TEST_F(ConfFile, AFaultHasFileLineAndCause) {
  EXPECT_EQ(failure("\r\n\r\nport 70000"), "a.conf:3: port: argument must be between 0 and 65535 inclusive");
  EXPECT_EQ(failure("maxmemory 99999999999gb"), "a.conf:1: maxmemory: argument must be a memory value");
  EXPECT_EQ(failure("logfile \"a"), "a.conf:1: a quote is left open, or closes in the middle of a word");
  EXPECT_EQ(failure("bind ::1 # local"),
            "a.conf:1: bind has too many values; quote one that has spaces, and give a comment its own line");
  EXPECT_EQ(failure("requirepass=secret"),
            "a.conf:1: write a space between requirepass and its value, and nothing else");
  EXPECT_FALSE(contains(failure("requirepass top secret"), "secret"));
  EXPECT_TRUE(failure("rename-command FLUSHALL").starts_with("a.conf:1: rename-command needs a command and"));
  EXPECT_EQ(failure("maxmemory_polcy x"),
            "a.conf:1: unknown directive \"maxmemory_polcy\"; did you mean maxmemory-policy?");
  EXPECT_EQ(failure("\"x\\nylophone\" 1"), "a.conf:1: unknown directive");
  EXPECT_EQ(failure("\xFF\xFEp"), "a.conf starts as UTF-16LE text, but is not");
}

TEST_F(ConfFile, AHarmlessDirectiveGivesOneWarning) {
  const auto [settings, warnings] =
      start("bio_cpulist 1\nbio-cpulist 2\naof-timestamp-enabled yes\nappendonly no\n");
  ASSERT_EQ(warnings.size(), 2);
  EXPECT_EQ(relative(warnings[0]), "a.conf:1: bio-cpulist has no effect");
  EXPECT_EQ(
      relative(warnings[1]),
      "a.conf:3: aof-timestamp-enabled has no effect: Timestamps are skipped in an AOF, and never written");
  EXPECT_EQ(server::findOption("bio_cpulist")->get(settings), "2");
  EXPECT_EQ(server::findOption("aof-timestamp-enabled")->get(settings), "no");
}

TEST_F(ConfFile, AValueThatAsksForNothingGivesNoWarning) {
  EXPECT_EQ(start("io-threads 1\nset-proc-title YES\nlazyfree-lazy-expire no\naof-use-rdb-preamble yes\n"
                  "sanitize-dump-payload yes\nsyslog-enabled yes",
                  {"--syslog-enabled", "no"})
                .warnings,
            Words());
  EXPECT_EQ(start("io-threads 1\nio-threads 4").warnings.size(), 1);
}

TEST_F(ConfFile, ARelativeDirBeginsAtTheOneBefore) {
  std::filesystem::create_directory(folder / "d");
  EXPECT_EQ(start("dir " + folder.path() + "\ndir d\ndir ./").settings.dir,
            std::filesystem::canonical(folder / "d").string());
}

TEST_F(ConfFile, OddLinesThatThePeersTakeAreTaken) {
  EXPECT_EQ(start("bind").settings.bind, Words());
  EXPECT_EQ(start("shutdown-on-sigterm safe failover now").settings.shutdownOnSigterm, server::ShutdownNow);
  EXPECT_EQ(start("dbfilename 'a -primary -auth b'").settings.dbFileName, "a -primary -auth b");
  EXPECT_EQ(start("replica-ignore-maxmemory no\naof-disable-auto-gc yes").warnings.size(), 2);
  EXPECT_EQ(Server({"--rename-command get GET"}).connect().run("GET"),
            Error("ERR wrong number of arguments for 'get' command"));
}

TEST_F(ConfFile, APromiseThatWouldBeBrokenStopsStartUp) {
  for (const std::string line : {"loadmodule a.so", "unixsocketgroup a", "import-mode yes"}) {
    const std::string message = failure("hz 1\n" + line);
    EXPECT_TRUE(message.starts_with("a.conf:2: " + line.substr(0, line.find(' ')) + " cannot be honoured: "))
        << message;
    EXPECT_FALSE(contains(message, "secret"));
  }
  EXPECT_EQ(failure("import-mode yes\nimport-mode NO"), "no failure");
}

TEST_F(ConfFile, WhatTheFirstReleaseOnlyWarnedOfStopsNoStartUp) {
  EXPECT_EQ(failure("socket-mark-id 1\npropagation-error-behavior panic"), "no failure");
}

TEST_F(ConfFile, IncludesAreReadInPlaceAndInOrder) {
  std::filesystem::create_directory(folder / "d");
  writeFile(folder / "d/1.conf", "port 1\nhz 1\ndatabases 1");
  writeFile(folder / "d/2.conf", "hz 2");
  const server::Settings settings = start("port 9\ninclude d/*.conf\ninclude none/*\ndatabases 3").settings;
  EXPECT_EQ(settings.port, 1);
  EXPECT_EQ(settings.hz, 2);
  EXPECT_EQ(settings.databases, 3);
}

TEST_F(ConfFile, AFaultOfAnIncludeHasItsOwnPlace) {
  writeFile(folder / "b.conf", "\ninclude a.conf");
  EXPECT_EQ(failure("include b.conf"), "b.conf:2: include: a.conf includes itself");
  EXPECT_EQ(failure("include c.conf"), "a.conf:1: include: cannot find c.conf");
  EXPECT_EQ(failure("include " + folder / ""), "a.conf:1: include: cannot read : Is a directory");
}

}  // namespace
}  // namespace dictum::test
