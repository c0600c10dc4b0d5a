// What each release had is still there. `scripts/make-fixtures` had that release write the fixtures.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <set>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>

#include "tests/support/contents.hpp"
#include "tests/support/info.hpp"
#include "tests/support/process.hpp"
#include "tests/support/reserved_port.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

std::string releaseFixture(const std::string& path) { return sourcePath("tests/fixtures/release-" + path); }

Words linesOfFixture(const std::string& path) {
  std::istringstream text(readFile(releaseFixture(path)));
  Words lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  EXPECT_FALSE(lines.empty()) << path;
  return lines;
}

class NamesOfARelease : public testing::TestWithParam<std::string> {
 protected:
  static Words listed(const std::string& file) { return linesOfFixture(GetParam() + "/names/" + file); }
};

INSTANTIATE_TEST_SUITE_P(Releases, NamesOfARelease, testing::Values("0.1.0", "0.2.0"));

TEST_P(NamesOfARelease, ItsCommandsAndOptionsAreThere) {
  const Server server;
  SocketClient client = server.connect();
  const Words commands = client.run("COMMAND LIST").texts();
  for (const std::string& name : listed("commands.txt"))
    EXPECT_EQ(std::ranges::count(commands, name), 1) << name;
  for (const std::string& name : listed("options.txt"))
    EXPECT_EQ(client.runWords({"CONFIG", "GET", name}).items.size(), 2U) << name;
}

TEST_P(NamesOfARelease, ItsInfoFieldsAreInTheirSections) {
  const Server primary({"--appendonly", "yes", "--repl-diskless-sync-delay", "0"});
  SocketClient toPrimary = primary.connect();
  ASSERT_EQ(toPrimary.run("SET k v"), ok);
  const Server replica({"--replicaof", "127.0.0.1", std::to_string(primary.port())});
  SocketClient toReplica = replica.connect();
  ASSERT_TRUE(infoComesToShow(toReplica, "master_link_status", "up"));

  for (const auto& [client, file] :
       {std::pair{&toPrimary, "info-primary.txt"}, std::pair{&toReplica, "info-replica.txt"}}) {
    for (const std::string& line : listed(file)) {
      const Words sectionAndField = wordsOf(line);
      const std::string section = client->runWords({"INFO", sectionAndField.at(0)}).text;
      EXPECT_TRUE(contains(section, '\n' + sectionAndField.at(1) + ':')) << file << ": " << line;
    }
  }
}

class FilesOfARelease : public testing::Test {
 protected:
  /// A server may write to its files, so it gets a copy.
  void copyFixture(const std::string& name) const {
    std::filesystem::copy(releaseFixture(name), folder.path(), std::filesystem::copy_options::recursive);
  }

  TemporaryFolder folder;
};

struct DataFixture {
  const char* name;
  /// The snapshot, or the AOF's base, and how it starts.
  std::string_view file;
  std::string_view header;
};

constexpr std::string_view snapshotOfFixture = "dump.rdb";
constexpr std::string_view aofBaseOfFixture = "appendonlydir/appendonly.aof.2.base.rdb";

constexpr DataFixture dataFixtures[] = {
    {"0.1.0/snapshot", snapshotOfFixture, "REDIS0010"},
    {"0.1.0/snapshot-lru", snapshotOfFixture, "REDIS0010"},
    {"0.1.0/snapshot-lfu", snapshotOfFixture, "REDIS0010"},
    {"0.1.0/aof", aofBaseOfFixture, "REDIS0010"},
    {"0.2.0/snapshot-redis-12", snapshotOfFixture, "REDIS0012"},
    {"0.2.0/snapshot-redis-13", snapshotOfFixture, "REDIS0013"},
    {"0.2.0/snapshot-redis-14", snapshotOfFixture, "REDIS0014"},
    {"0.2.0/snapshot-valkey-80", snapshotOfFixture, "VALKEY080"},
    {"0.2.0/aof-base", aofBaseOfFixture, "REDIS0014"},
    {"0.2.0/aof-increment", aofBaseOfFixture, "REDIS0010"},
};

class DataOfARelease : public FilesOfARelease, public testing::WithParamInterface<DataFixture> {};

INSTANTIATE_TEST_SUITE_P(Releases, DataOfARelease, testing::ValuesIn(dataFixtures));

TEST_P(DataOfARelease, OpensAsWhatItsRequestsMake) {
  const auto& [name, file, header] = GetParam();
  SCOPED_TRACE(name);
  copyFixture(name);
  ASSERT_TRUE(readFile(folder / std::string(file)).starts_with(header));
  const Server opened({"--dir", folder.path(), "--appendonly", file == aofBaseOfFixture ? "yes" : "no"});
  const Server fresh;
  SocketClient loaded = opened.connect();
  SocketClient expected = fresh.connect();
  for (const std::string& line : linesOfFixture(std::string(name) + "/requests.txt"))
    ASSERT_FALSE(expected.run(line).isError()) << line;

  EXPECT_EQ(contentsOf(loaded, true), contentsOf(expected, true));
  // These show what the contents leave out: functions, and what a stream remembers of its producers.
  for (const char* line : {"FCALL seven 0", "FCALL eight 0", "XINFO STREAM produced",
                           "XADD produced NOMKSTREAM IDMP producer once * f v",
                           "XADD produced NOMKSTREAM IDMPAUTO automatic * f w"})
    EXPECT_EQ(loaded.run(line), expected.run(line)) << line;
}

TEST_F(FilesOfARelease, AnAclFileOpens) {
  copyFixture("0.2.0/users");
  const Server server({"--aclfile", folder / "users.acl"});
  SocketClient client = server.connect();
  EXPECT_EQ(client.run("ACL USERS").sorted(), Bulks({"app", "default", "retired", "selective"}));
  const std::pair<const char*, std::string_view> conversation[] = {
      {"AUTH retired old", "WRONGPASS"},
      {"AUTH app third", "WRONGPASS"},
      {"AUTH app first", ""},
      {"AUTH app second", ""},
      {"SET app:1 v", ""},
      {"GET shared:1", ""},
      {"SET shared:1 v", "NOPERM"},
      {"SET inbox:1 v", ""},
      {"GET inbox:1", "NOPERM"},
      {"PUBLISH news.1 m", ""},
      {"PUBLISH other m", "NOPERM"},
      {"CONFIG GET hz", ""},
      {"FLUSHALL", "NOPERM"},
      {"AUTH selective any", ""},
      {"SET own:1 v", ""},
      {"SET app:1 v", "NOPERM"},
      {"GET own:1", "NOPERM"},
  };
  for (const auto& [line, errorCode] : conversation) {
    const Resp reply = client.run(line);
    EXPECT_EQ(reply.isError() ? reply.text.substr(0, reply.text.find(' ')) : "", errorCode) << line;
  }
}

/// What lasts of each node in a `nodes.conf` or in CLUSTER NODES: its ID, host name, role, primary and slots,
/// and a primary's epoch.
std::set<Words> lastingFactsOfNodes(const std::string& text) {
  std::set<Words> nodes;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line) && !line.starts_with("vars");) {
    const Words words = wordsOf(line);
    const std::string hostname = words.at(1).substr(words.at(1).find(',') + 1);
    Words facts = {words.at(0), hostname.substr(0, hostname.find(',')), words.at(2), words.at(3)};
    if (contains(words.at(2), "master")) facts.push_back(words.at(6));
    facts.insert(facts.end(), words.begin() + 8, words.end());
    nodes.insert(facts);
  }
  return nodes;
}

TEST_F(FilesOfARelease, ANodesConfOpens) {
  // The node will call the others, so they get a bus port that is this test's.
  const ReservedPort nobody;
  const ReservedPort ownBus;
  std::string file;
  for (std::string line : linesOfFixture("0.2.0/cluster/nodes.conf")) {
    if (const std::size_t at = line.find('@'); at != std::string::npos)
      line.replace(at + 1, line.find(',') - at - 1, std::to_string(nobody.number()));
    file += line + '\n';
  }
  writeFile(folder / "nodes.conf", file);

  const Server server({"--dir", folder.path(), "--cluster-enabled", "yes", "--cluster-port",
                       std::to_string(ownBus.number()), "--cluster-announce-hostname", "node-0.example",
                       "--cluster-node-timeout", "600000"});
  SocketClient client = server.connect();
  const std::set<Words> nodes = lastingFactsOfNodes(client.run("CLUSTER NODES").text);
  EXPECT_EQ(nodes.size(), 3U);
  EXPECT_EQ(nodes, lastingFactsOfNodes(file));
  EXPECT_TRUE(contains(client.run("CLUSTER INFO").text, "cluster_current_epoch:2\r"));
}

}  // namespace
}  // namespace dictum::test
