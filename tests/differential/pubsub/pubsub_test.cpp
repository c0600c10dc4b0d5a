#include <gtest/gtest.h>

#include <algorithm>
#include <deque>

#include "tests/differential/harness/generator.hpp"
#include "tests/differential/pubsub/fence.hpp"
#include "tests/support/local_engine.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

/// Takes out the order in which a server goes through patterns, and through the topics that a client leaves.
std::vector<Resp> inTopicOrder(std::vector<Resp> received) {
  std::vector<Resp*> topics;
  Words names;
  for (Resp& one : received) {
    if (one.items.size() < 3 || (one[0].text != "pmessage" && !one[0].text.ends_with("unsubscribe")))
      continue;
    topics.push_back(&one.items[1]);
    names.push_back(one[1].text);
  }
  std::ranges::sort(names);
  for (std::size_t at = 0; at < names.size(); ++at) topics[at]->text = names[at];
  return received;
}

/// To Redis no pattern matches the empty channel.
bool namesTheEmptyChannel(const Words& request) { return mentions(request, ""); }

Scenario talk(Words patterns) {
  return {.patterns = std::move(patterns),
          .vocabulary = {{"channel", {"a", "b", "ab", "news.1", std::string("c\0\r\n", 4)}},
                         {"glob", {"*", "a*", "?", "news.[0-9]", "a"}}},
          .avoids = namesTheEmptyChannel};
}

}  // namespace

TEST(Differential, PubSub) {
  const Scenario listening = talk({"(SUBSCRIBE|SSUBSCRIBE) {<channel>}", "PSUBSCRIBE {<glob>}",
                                   "(UNSUBSCRIBE|SUNSUBSCRIBE) [{<channel>}]", "PUNSUBSCRIBE [{<glob>}]",
                                   "(PING [hi]|GET k|PUBSUB NUMPAT|RESET extra)"});
  const Scenario publishing =
      talk({"(PUBLISH|PUBLISH|SPUBLISH) <channel> <value>", "PUBSUB NUMPAT",
            "PUBSUB (NUMSUB|SHARDNUMSUB) [{<channel>}]", "PUBSUB (CHANNELS|SHARDCHANNELS) [<glob>]"});
  Generator listenerRequests(listening, 0);
  Generator publisherRequests(publishing, 1);

  const Server redisServer({}, Server::Kind::Redis);
  LocalEngine dictumServer;
  auto dictum = dictumServer.connect();
  auto redis = redisServer.connect();
  std::deque<LocalClient> ours;
  std::deque<SocketClient> theirs;
  for (const char* hello : {"HELLO 2", "HELLO 2", "HELLO 3"}) {
    ours.emplace_back(dictumServer.engine()).run(hello);
    theirs.emplace_back(redisServer.port()).run(hello);
  }

  for (std::size_t step = 0; step < 1500; ++step) {
    const Words request = publisherRequests.next();
    const bool unordered = request.size() > 1 && request[1].ends_with("CHANNELS");
    const auto answer = [&](Endpoint& publisher) {
      return unordered ? publisher.runWords(request).sorted() : publisher.runWords(request);
    };
    ASSERT_EQ(answer(dictum), answer(redis)) << Bulks(request);

    for (std::size_t at = 0; at < ours.size(); ++at)
      ASSERT_EQ(inTopicOrder(receiveAll(ours[at])), inTopicOrder(receiveAll(theirs[at]))) << Bulks(request);

    const Words change = listenerRequests.next();
    const auto changed = [&](Endpoint& listener) {
      listener.sendWords(change);
      return inTopicOrder(receiveAll(listener));
    };
    ASSERT_EQ(changed(ours[step % 3]), changed(theirs[step % 3])) << Bulks(change);
  }
}

}  // namespace dictum::test
