// Several clients switch modes, read and write, and each must get the same replies and messages as from
// Redis.

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <string>
#include <vector>

#include "tests/differential/harness/generator.hpp"
#include "tests/support/info.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

/// Clients 0 and 1 speak RESP3, and 2 speaks RESP2. Client 3 is a subscriber that only receives.
class TrackingParty {
 public:
  static constexpr std::size_t speakers = 3;

  explicit TrackingParty(Server::Kind kind) : kind_(kind), server_({}, kind) {
    for (std::size_t index = 0; index <= speakers; ++index) {
      SocketClient& client = clients_.emplace_back(server_.port());
      ids_.push_back(client.run("CLIENT ID").text);
      if (index < 2) client.run("HELLO 3");
    }
    clients_.back().run("SUBSCRIBE __redis__:invalidate");
    // Dictum forgets all reads when the last client turns tracking off.
    clients_.emplace_back(server_.port()).run("CLIENT TRACKING on");
  }

  /// All that the first four clients receive. In a request, `@1` stands for the id of client 1.
  std::vector<Resp> exchange(std::size_t sender, const std::vector<Words>& requests) {
    std::vector<Resp> received(speakers + 1, Array{});
    for (Words request : requests) {
      for (std::string& word : request)
        if (word.starts_with('@')) word = ids_.at(std::stoul(word.substr(1)));
      clients_[sender].sendWords(request);
      // One at a time, as the messages of BCAST mode depend on what runs in one turn.
      do received[sender].items.push_back(clients_[sender].receive());
      while (received[sender].items.back().kind == '>');
    }
    // Unlike PING, CLIENT leaves CLIENT CACHING in force.
    for (std::size_t index = 0; index <= speakers; ++index) {
      clients_[index].send(index < speakers ? "CLIENT TRACKINGINFO" : "PING");
      std::vector<Resp>& items = received[index].items;
      do items.push_back(clients_[index].receive());
      while (items.back().kind == '>' || items.back()[0] == Bulk("message"));
      if (index < speakers) numberRedirect(items.back().items.at(3));
    }
    if (kind_ == Server::Kind::Redis) {
      correctFlushMessages(received.front(), null);
      correctFlushMessages(received.back(), nil);
    }
    return received;
  }

  std::string info(std::string_view field) { return infoField(clients_.back(), field); }

 private:
  /// Redis writes their null in the protocol of the client that redirects, and not in the recipient's.
  static void correctFlushMessages(Resp& received, const Resp& rightNull) {
    for (Resp& message : received.items) {
      const bool isMessage =
          message.items.size() >= 2 && message[message.items.size() - 2].text.ends_with("invalidate");
      if (isMessage && message.items.back().isNull()) message.items.back() = rightNull;
    }
  }

  void numberRedirect(Resp& id) const {
    const auto found = std::ranges::find(ids_, id.text);
    if (found != ids_.end()) id.text = '@' + std::to_string(found - ids_.begin());
  }

  Server::Kind kind_;
  Server server_;
  std::deque<SocketClient> clients_;
  Words ids_;
};

Scenario trackingRequests() {
  return {
      .patterns =
          {"CLIENT TRACKING off", "CLIENT TRACKING on [REDIRECT <target>] [OPTIN|OPTOUT] [NOLOOP]",
           "CLIENT TRACKING on BCAST [PREFIX <prefix>] [PREFIX <prefix>] [REDIRECT <target>] [NOLOOP]",
           "CLIENT TRACKING (on|off|x) {BCAST|OPTIN|OPTOUT|NOLOOP|PREFIX <prefix>|REDIRECT <target>}",
           "CLIENT CACHING (yes|no)", "CLIENT CACHING (yes|no)", "(GET|EXISTS|TYPE|HLEN|GETEX) <key>",
           "(MGET|TOUCH) {<key>}", "(MGET|SUNION) <key> <key>", "SET <key> v [NX]", "MSET <key> v <key> v",
           "(DEL|INCR|PERSIST) <key>", "HSET <key> f v", "EXPIRE <key> (1000|0)", "COPY <key> <key> REPLACE",
           "SELECT (0|0|1)", "EVAL <script> 1 <key>"},
      .vocabulary = {{"key", {"a", "ab", "abc", "b", "ba", ""}},
                     {"prefix", {"a", "ab", "b", "bb", ""}},
                     {"target", {"@0", "@3", "@3", "9999"}},
                     {"script",
                      {"return redis.call('EXISTS', KEYS[1])", "return redis.call('SET', KEYS[1], 1)",
                       "redis.call('TYPE', 'b') redis.call('DEL', 'b', KEYS[1])"}}},
      // The two servers number their clients differently.
      .avoids = [](const Words& request) { return mentions(request, "REDIRECT") && mentions(request, "1"); },
  };
}

}  // namespace

TEST(Differential, TrackingMessages) {
  TrackingParty dictum(Server::Kind::Dictum);
  TrackingParty redis(Server::Kind::Redis);
  const Scenario scenario = trackingRequests();
  Generator generator(scenario, 0);
  for (int step = 0; step < 800; ++step) {
    const std::size_t sender = generator.below(TrackingParty::speakers);
    std::vector<Words> requests = {generator.next()};
    if (step % 100 == 99) requests = {{"FLUSHALL", "ASYNC"}};
    if (generator.below(8) == 0)
      requests = {{"MULTI"},
                  generator.expand("(CLIENT CACHING (yes|no)|GET <key>)"),
                  generator.expand("(SET <key> v|GET <key>)"),
                  generator.expand("GET <key>"),
                  generator.expand("(EXEC|EXEC|DISCARD)")};
    ASSERT_EQ(dictum.exchange(sender, requests), redis.exchange(sender, requests))
        << "at step " << step << ", from client " << sender << ": " << testing::PrintToString(requests);
    if (step % 25 != 0) continue;
    for (const char* field : {"tracking_clients", "tracking_total_keys", "tracking_total_prefixes"})
      ASSERT_EQ(dictum.info(field), redis.info(field)) << field << " at step " << step;
  }
}

}  // namespace dictum::test
