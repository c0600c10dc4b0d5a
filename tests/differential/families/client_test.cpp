#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <sstream>
#include <string>

#include "store/text/number.hpp"
#include "tests/differential/harness/generator.hpp"
#include "tests/differential/harness/scenario.hpp"

namespace dictum::test {

namespace {

/// The two servers number their clients differently, and Redis checks a name only up to its first NUL.
bool mayNameAClient(const Words& request) {
  return mentions(request, "SETNAME") ? request.back().starts_with('\0') : mentions(request, "1");
}

/// Dictum follows Valkey, where LIST takes several conditions and KILL several ids. Redis refuses both.
bool isOnlyValidInValkey(const Words& request) {
  if (mentions(request, "LIST"))
    return mentions(request, "TYPE") ? request.size() > 4 : std::ranges::count(request, "ID") > 1;
  for (std::size_t at = 2; at + 2 < request.size(); ++at)
    if (request[at] == "ID" && store::parseInteger(request[at + 2])) return true;
  return false;
}

void withoutIdsAndLines(Exchange& exchange) {
  const std::string& subcommand = exchange.request[1];
  if (subcommand != "ID" && subcommand != "INFO" && subcommand != "LIST") return;
  EXPECT_EQ(exchange.dictum.text.ends_with('\n'), exchange.redis.text.ends_with('\n'));
  sameShape(exchange);
}

Scenario clients() {
  return {
      .patterns = {"CLIENT (ID|INFO|GETNAME|UNPAUSE)", "CLIENT SETNAME <value>", "CLIENT NO-EVICT (on|OFF)",
                   "CLIENT REPLY ON", "CLIENT LIST [TYPE <type>|ID {<id>}]",
                   "CLIENT KILL MAXAGE (0|-1|x|100000)", "CLIENT KILL <address>",
                   "CLIENT KILL {ID <id>|TYPE <type>|ADDR <address>|LADDR <address>|USER nobody|SKIPME yes}",
                   "CLIENT PAUSE (0|-1|soon) [WRITE|ALL]", "CLIENT UNBLOCK <id> [TIMEOUT|ERROR]"},
      .vocabulary = {{"type", {"normal", "PUBSUB", "master", "replica", "slave", "other"}},
                     {"id", {"900", "0", "-3", "x"}},
                     {"address", {"127.0.0.1:1", "nowhere"}}},
      .rules = {{"CLIENT", withoutIdsAndLines}},
      .avoids = [](const Words& request) { return mayNameAClient(request) || isOnlyValidInValkey(request); },
      .requests = 1000,
  };
}

/// A server with clients in several states, each with a name that tells it from the others.
class NamedClients {
 public:
  explicit NamedClients(Server::Kind kind) : server_({}, kind) {
    for (const Words& requests : std::vector<Words>{
             {"CLIENT SETNAME asking"},
             {"CLIENT SETNAME library", "CLIENT SETINFO LIB-NAME py", "CLIENT SETINFO LIB-VER 5", "SELECT 1"},
             {"CLIENT SETNAME capable", "CLIENT CAPA redirect", "CLIENT NO-EVICT on", "MULTI"},
             {"CLIENT SETNAME subscriber", "CLIENT SETINFO LIB-NAME py", "SUBSCRIBE c"},
             {"CLIENT NO-TOUCH on", "CLIENT NO-EVICT on"}}) {
      SocketClient& client = clients_.emplace_back(server_.port());
      for (const std::string& request : requests) client.run(request);
    }
  }

  /// The reply, with a list of clients cut down to their names.
  Resp ask(const Words& request) {
    Resp reply = clients_.front().runWords(request);
    if (reply.kind != '$') return reply;
    Words names;
    std::istringstream fields(reply.text);
    for (std::string field; fields >> field;)
      if (field.starts_with("name=")) names.push_back(field);
    return Bulks(names).sorted();
  }

 private:
  Server server_;
  std::deque<SocketClient> clients_;
};

}  // namespace

TEST(Differential, ValkeyClientFilters) {
  const Scenario scenario;
  const std::string condition =
      " ((TYPE|NOT-TYPE) (normal|pubsub|primary|x)|(USER|NOT-USER) (default|x)|(NAME|not-name) "
      "(library|capable|x)|"
      "(LIB-NAME|NOT-LIB-NAME) (py|x)|(LIB-VER|NOT-LIB-VER) (5|6)|(DB|NOT-DB) (0|1|16|x)|(CAPA|NOT-CAPA) "
      "(r|x)|"
      "(FLAGS|NOT-FLAGS) (N|P|e|xe|Te|b|Z)|(IP|NOT-IP) (127.0.0.1|127.0.0.2)|(ADDR|NOT-ADDR|LADDR|NOT-LADDR) "
      "x|"
      "(MAXAGE|IDLE) (0|x|100000)|NOT-ID 900 [901]|SKIPME (yes|no|x))";
  NamedClients dictum(Server::Kind::Dictum);
  NamedClients valkey(Server::Kind::Valkey);
  Generator generator(scenario, 0);
  const std::string pattern = "CLIENT LIST" + condition + " [" + condition + "] [[[NAME]]]";
  for (int sent = 0; sent < 1500; ++sent) {
    const Words request = generator.expand(pattern);
    ASSERT_EQ(dictum.ask(request), valkey.ask(request)) << Bulks(request);
  }
  for (const char* line :
       {"CLIENT KILL LIB-NAME py NOT-DB 1", "CLIENT LIST", "CLIENT KILL NOT-CAPA r", "CLIENT LIST"})
    EXPECT_EQ(dictum.ask(wordsOf(line)), valkey.ask(wordsOf(line))) << line;
}

TEST(Differential, Client) { compareWithRedis(clients()); }

}  // namespace dictum::test
