#include "server/config/config_commands.hpp"

#include <filesystem>

#include "commands/engine.hpp"
#include "tests/server/config/conf_fixture.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::test {
namespace {

class Config : public ConfFixture {
 protected:
  Resp run(std::string_view line) { return client.run(line); }
  void load(const std::string& content) { settings = start(content, {"--dir", folder.path()}).settings; }
  std::string dirLine() const { return "dir " + settings.dir; }

  static Error setFailure(const std::string& name, const std::string& cause) {
    return Error("ERR CONFIG SET failed (possibly related to argument '" + name + "') - " + cause);
  }

  server::Settings settings;
  std::optional<std::string> applyFailure;
  std::vector<std::int64_t> appliedHz;
  int resets = 0;
  LocalEngine local;
  server::ConfigCommands commands{local.engine().table(),
                                  settings,
                                  {[this](const server::Settings& wanted) {
                                     appliedHz.push_back(wanted.hz);
                                     return applyFailure;
                                   },
                                   [this] { ++resets; }}};
  LocalClient client = local.connect();
};

TEST_F(Config, GetTakesPatternsAndReportsEachNameOnce) {
  EXPECT_EQ(run("CONFIG GET HASH-max-*-value hz h? nope"),
            (Bulks{"hash-max-listpack-value", "64", "hash-max-ziplist-value", "64", "hz", "10"}));
  run("HELLO 3");
  EXPECT_EQ(run("CONFIG GET Save"), (test::Map{Bulk("Save"), Bulk("3600 1 300 100 60 10000")}));
}

TEST_F(Config, GetAdmitsWhatTheServerLacks) {
  EXPECT_EQ(run("CONFIG SET aof-timestamp-enabled yes list-compress-depth 2"), ok);
  EXPECT_EQ(run("CONFIG GET aof-timestamp-enabled list-compress-depth").texts(),
            wordsOf("aof-timestamp-enabled no list-compress-depth 2"));
}

TEST_F(Config, AStandaloneServerTakesTheClusterOptionsThatTheFirstReleaseTook) {
  EXPECT_EQ(run("CONFIG SET cluster-enabled no cluster-port 1 cluster-config-file other.conf"), ok);
  EXPECT_TRUE(run("CONFIG SET cluster-enabled yes").isError());
}

TEST_F(Config, SetAppliesOnceAndStores) {
  EXPECT_EQ(run("CONFIG SET hz 20 zset-max-ziplist-entries 3 notify-keyspace-events Ex"), ok);
  EXPECT_EQ(appliedHz, std::vector<std::int64_t>{20});
  EXPECT_EQ(settings.limits.zsetMaxListpackEntries, 3);
  EXPECT_EQ(run("CONFIG GET notify-keyspace-events")[1], Bulk("xE"));
}

TEST_F(Config, SetIsAllOrNothing) {
  EXPECT_EQ(run("CONFIG SET hz 20 activerehashing x"),
            setFailure("activerehashing", "argument must be 'yes' or 'no'"));
  EXPECT_EQ(run("CONFIG SET hz 20 port 1"), setFailure("port", "can't set immutable config"));
  EXPECT_EQ(run("CONFIG SET hz 20 loadmodule a.so"), setFailure("loadmodule", "Dictum loads no modules"));
  EXPECT_TRUE(appliedHz.empty());
  applyFailure = "not now";
  EXPECT_EQ(run("CONFIG SET hz 20"), setFailure("hz", "not now"));
  EXPECT_EQ(allValues(settings), allValues({}));
}

TEST_F(Config, SetRepeatsNoSecretInAnError) {
  for (const std::string arguments :
       {"requirepass top secret x", "secret requirepass", "'requirepass secret' x", "requirepasssecret x",
        "masterauth=secret x", "requirepas top secret x"})
    EXPECT_EQ(run("CONFIG SET " + arguments),
              Error("ERR Unknown option or number of arguments for CONFIG SET - '(redacted)'"))
        << arguments;
  const Resp refusal = run("CONFIG SET user 'default on >secret'");
  EXPECT_TRUE(refusal.text.starts_with("ERR CONFIG SET failed"));
  EXPECT_EQ(refusal.text.find("secret"), std::string::npos);
}

TEST_F(Config, AProtectedOptionMayBeOpenedToLocalClients) {
  settings.enableProtectedConfigs = server::Permission::Local;
  EXPECT_EQ(run("CONFIG SET dbfilename x"), ok);
  for (const std::string path : {"../x", "/x", "..", "''"})
    EXPECT_EQ(run("CONFIG SET dbfilename " + path),
              setFailure("dbfilename", "dbfilename can't be a path, just a filename"));
  client.client().peer.local = false;
  EXPECT_EQ(run("CONFIG SET dbfilename y"), setFailure("dbfilename", "can't set protected config"));
}

TEST_F(Config, RewriteKeepsRenamingsAndEveryClassOfOutputLimit) {
  load(
      "rename-command KEYS \"\"\nclient-output-buffer-limit normal 1 2 3\nclient-output-buffer-limit slave 4 "
      "5 6");
  EXPECT_EQ(run("CONFIG SET client-output-buffer-limit 'pubsub 7 8 9'"), ok);
  EXPECT_EQ(run("CONFIG REWRITE"), ok);
  settings = startWith({file}).settings;
  EXPECT_EQ(run("CONFIG GET client-output-buffer-limit")[1], Bulk("normal 1 2 3 slave 4 5 6 pubsub 7 8 9"));
  EXPECT_EQ(settings.renamings.size(), 1);
}

TEST_F(Config, AnswersAsRedisDoes) {
  const Server redis({}, Server::Kind::Redis70);
  SocketClient oracle = redis.connect();
  for (const std::string line :
       {"GET hash-max-* zset-max-* list-*-size set-max-intset-entries stream-node-*",
        "GET hll-* proto-* client-query-*",
        "GET hz databases activerehashing lua-time* busy-* tcp-* unixsocketperm loglevel",
        "SET save '900 1 60 0'",
        "GET save appendonly maxmemory",
        "SET save 1",
        "SET save '0 1'",
        "SET save '1 x'",
        "SET save ''",
        "GET save shutdown-* dbfilename rdbc* stop-writes-*",
        "SET rdbchecksum no",
        "SET shutdown-on-sigint 'NOW force save'",
        "SET shutdown-on-sigint 'save nosave'",
        "SET shutdown-on-sigint x",
        "SET shutdown-on-sigterm 'default now'",
        "GET shutdown-on-*",
        "SET hz",
        "SET maxmemory ''",
        "GET acl-pubsub-default maxmemory",
        "SET hz 1 x",
        "SET nope 1",
        "SET hz x nope 1",
        "SET hz 1 HZ 2",
        "SET Databases 1",
        "SET HZ x",
        "SET hz 1000",
        "GET HZ",
        "SET hz 0",
        "GET hz",
        "SET lua-time-limit -1",
        "SET lua-time-limit 1 busy-reply-threshold 2",
        "SET proto-max-bulk-len 1k",
        "SET proto-max-bulk-len -1",
        "SET proto-max-bulk-len 2Mb",
        "GET proto*",
        "SET hash-max-ziplist-value 1.5k",
        "SET list-max-ziplist-size 3000000000",
        "SET notify-keyspace-events KEA",
        "GET notify*",
        "GET timeout requirepass protected-mode enable-protected-configs client-output-* rename-command",
        "SET client-output-buffer-limit 'PubSub 1mb 1k 5 replica 1 2 3'",
        "SET client-output-buffer-limit 'normal 1 1'",
        "SET client-output-buffer-limit 'normal 1 1 1 master 1 1 1'",
        "SET client-output-buffer-limit 'normal 1 x 1'",
        "SET client-output-buffer-limit 'normal 1 1 -1'",
        "GET client-output-*",
        "SET dbfilename x",
        "SET dir .",
        "SET enable-protected-configs yes",
        "REWRITE",
        "RESETSTAT"}) {
    const Resp ours = run("CONFIG " + line);
    const Resp theirs = oracle.run("CONFIG " + line);
    EXPECT_EQ(ours.sorted(2), theirs.sorted(2)) << line;
  }
  EXPECT_EQ(resets, 1);
}

TEST_F(Config, OffersTheChoicesOfTodaysRedis) {
  const Server redis({}, Server::Kind::Redis);
  SocketClient oracle = redis.connect();
  for (const std::string line : {"SET maxmemory-policy x", "SET notify-keyspace-events ?",
                                 "SET notify-keyspace-events VITSEKconh", "GET notify*"})
    EXPECT_EQ(run("CONFIG " + line), oracle.run("CONFIG " + line)) << line;
}

TEST_F(Config, KnowsEveryOptionOfRedis) {
  const Server redis({}, Server::Kind::Redis70);
  const Words pairs = redis.connect().run("CONFIG GET *").texts();
  ASSERT_GT(pairs.size(), 300);
  for (std::size_t at = 0; at < pairs.size(); at += 2) {
    const server::Option* option = server::findOption(pairs[at]);
    ASSERT_NE(option, nullptr) << pairs[at];
    EXPECT_EQ(option->set(settings, pairs[at + 1]), std::nullopt) << pairs[at];
  }
}

TEST_F(Config, RewriteChangesOnlyWhatDiffers) {
  load("# Speed\r\nhz 1\r\n\r\n  HZ 2\r\n# Sizes\r\nproto-max-bulk-len 1GB\r\n");
  run("CONFIG SET hz 3 loglevel debug");
  const std::string expected =
      "# Speed\r\n\r\nhz 3\r\n# Sizes\r\nproto-max-bulk-len 1GB\r\n# Added by CONFIG REWRITE\r\n" +
      dirLine() + "\r\nloglevel debug\r\n";
  for (int time = 0; time < 2; ++time) {
    EXPECT_EQ(run("CONFIG REWRITE"), ok);
    EXPECT_EQ(readFile(file), expected);
  }
}

TEST_F(Config, RewriteWritesNoFileThatWouldStopTheNextStart) {
  load("hz 1\n");
  EXPECT_EQ(run("CONFIG SET hz 3 proc-title-template 'a requirepass b'"), ok);
  EXPECT_EQ(
      run("CONFIG REWRITE"),
      Error("ERR Rewriting config file: the value of proc-title-template would be refused at start-up"));
  EXPECT_EQ(readFile(file), "hz 1\n");
}

TEST_F(Config, RewriteOutranksAnInclude) {
  writeFile(folder / "b.conf", "hz 2\nloglevel debug\n");
  load("hz 1\ninclude b.conf\n");
  settings.bind = {"::1", "-127.0.0.2"};
  run("CONFIG SET hz 3 loglevel notice");
  EXPECT_EQ(run("CONFIG REWRITE"), ok);
  EXPECT_EQ(allValues(startWith({file}).settings), allValues(settings));
  EXPECT_EQ(readFile(folder / "b.conf"), "hz 2\nloglevel debug\n");
}

TEST_F(Config, RewriteReplacesSaveRulesWhereverTheyStand) {
  writeFile(folder / "b.conf", "save 7 8\n");
  for (const std::string content :
       {"", "save 1 2\nsave 3 4", "include b.conf\nsave 1 2", "save 1 2\ninclude b.conf"}) {
    load(content);
    for (const std::string rules : {"5 6 9 10", "", "1 2"}) {
      EXPECT_EQ(client.runWords({"CONFIG", "SET", "save", rules}), ok);
      EXPECT_EQ(run("CONFIG REWRITE"), ok);
      EXPECT_EQ(allValues(startWith({file}).settings), allValues(settings)) << readFile(file);
    }
  }
}

TEST_F(Config, NoValueForgesADirective) {
  load("");
  for (const std::string& value : Words{"x\nport 1", "x\rport 1", "\" \nport 1\n#", "'", "#", "\\", "\xFF",
                                        std::string("a\0b", 3), " ", ""}) {
    EXPECT_EQ(client.runWords({"CONFIG", "SET", "syslog-ident", value, "ignore-warnings", value}), ok);
    EXPECT_EQ(run("CONFIG REWRITE"), ok);
    EXPECT_EQ(allValues(startWith({file}).settings), allValues(settings)) << value;
  }
}

TEST_F(Config, RewriteKeepsTheModeAndALink) {
  namespace fs = std::filesystem;
  fs::create_symlink(folder / "real.conf", file);
  load("hz 1\n");
  const fs::perms mode = fs::perms::owner_read | fs::perms::owner_write | fs::perms::group_read;
  fs::permissions(file, mode);
  run("CONFIG SET hz 2");
  EXPECT_EQ(run("CONFIG REWRITE"), ok);
  EXPECT_TRUE(fs::is_symlink(file));
  EXPECT_EQ(fs::status(file).permissions(), mode);
  EXPECT_TRUE(readFile(folder / "real.conf").starts_with("hz 2\n"));
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 2);
}

TEST_F(Config, RewriteLeavesAFileThatItCannotUnderstand) {
  load("");
  writeFile(file, "hz \"");
  EXPECT_TRUE(run("CONFIG REWRITE").text.starts_with("ERR Rewriting config file: " + file + ":1: "));
  EXPECT_EQ(readFile(file), "hz \"");
  settings.file = folder / "gone/a.conf";
  EXPECT_EQ(run("CONFIG REWRITE"), Error("ERR Rewriting config file: No such file or directory"));
}

}  // namespace
}  // namespace dictum::test
