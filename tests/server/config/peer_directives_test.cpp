#include <algorithm>
#include <set>

#include "protocol/words.hpp"
#include "store/text/concat.hpp"
#include "tests/server/config/conf_fixture.hpp"

namespace dictum::test {
namespace {

class PeerDirectives : public ConfFixture {
 protected:
  /// The one option whose default in the peers asks for something that Dictum does not do.
  static constexpr std::string_view unmetDefault = "replica-ignore-disk-write-errors";

  /// `CONFIG GET *` leaves hidden options out. They answer to their full names, which the program has as
  /// strings.
  static std::set<std::string> possibleNamesIn(const std::string& program) {
    std::set<std::string> names;
    std::string run;
    for (const char byte : readFile(program)) {
      if ((byte >= 'a' && byte <= 'z') || (byte >= '0' && byte <= '9') || byte == '-' || byte == '_') {
        run += byte;
        continue;
      }
      if (byte == '\0' && run.find('-') != std::string::npos) names.insert(run);
      run.clear();
    }
    return names;
  }

  /// A conf file that states every option of the peer, at its default.
  static std::string defaultsOf(Server::Kind kind, const std::string& program) {
    const Server peer({}, kind);
    Words request = {"CONFIG", "GET", "*"};
    for (const std::string& name : possibleNamesIn(peerProgram(program))) request.push_back(name);
    const Words pairs = peer.connect().runWords(request).texts();
    EXPECT_EQ(std::ranges::count(pairs, "key-load-delay"), 1) << "the hidden options were not found";
    std::string content;
    for (std::size_t at = 0; at < pairs.size(); at += 2)
      if (pairs[at] != "dir" && pairs[at] != unmetDefault)
        content += pairs[at] + ' ' + protocol::quoted(pairs[at + 1]) + '\n';
    return content;
  }
};

TEST_F(PeerDirectives, EveryDefaultOfRedisIsKnownAndGivesNoWarning) {
  EXPECT_EQ(start(defaultsOf(Server::Kind::Redis, "redis-server")).warnings, Words());
}

TEST_F(PeerDirectives, EveryDefaultOfValkeyIsKnownAndGivesNoWarning) {
  EXPECT_EQ(start(defaultsOf(Server::Kind::Valkey, "valkey-server")).warnings, Words());
}

TEST_F(PeerDirectives, TheDefaultThatIsNotMetGivesAWarning) {
  EXPECT_EQ(start(store::concat(unmetDefault, " no")).warnings.size(), 1);
  EXPECT_EQ(start(store::concat(unmetDefault, " yes")).warnings, Words());
}

TEST_F(PeerDirectives, TheStockFileOfRedisGivesNoWarning) {
  const std::string program = peerProgram("redis-server");
  const std::string stock = program.substr(0, program.rfind("/bin/")) + "/etc/redis.conf";
  EXPECT_EQ(startWith({stock, "--dir", folder.path()}).warnings, Words());
}

TEST_F(PeerDirectives, EveryCommandOfThePeersMayBeRenamed) {
  for (const Server::Kind kind : {Server::Kind::Redis, Server::Kind::Valkey}) {
    std::string content;
    const Words names = Server({}, kind).connect().run("COMMAND LIST").texts();
    for (const std::string& name : names)
      if (name.find('|') == std::string::npos)
        content += store::concat("rename-command ", name, " x-", name, '\n');
    writeFile(file, content);
    EXPECT_EQ(Server({file}).connect().run("x-ping"), Simple("PONG"));
  }
}

}  // namespace
}  // namespace dictum::test
