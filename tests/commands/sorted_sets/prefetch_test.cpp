#include <string>
#include <string_view>

#include "commands/core/batch.hpp"
#include "commands/engine.hpp"
#include "protocol/request_parser.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

class SortedSetPrefetch : public CommandTest {
 protected:
  SortedSetPrefetch() {
    client.database = &engine().store().database(0);
    for (const std::string key : {"y", "z"}) {
      Words request = {"ZADD", key};
      for (int n = 0; n < 300; ++n)
        request.insert(request.end(), {std::to_string(n), 'm' + std::to_string(n)});
      runWords(request);
    }
  }

  /// Prepares a batch of these requests, and returns the words whose hashes it worked out.
  Words hashedWordsOf(const Words& lines) {
    commands::Batch batch(engine().table(), engine().store().environment().hasher);
    std::string bytes;
    for (const std::string& line : lines) bytes += encodeRequest(wordsOf(line));
    for (std::string_view rest = bytes; !rest.empty();) {
      const auto [outcome, length] = protocol::RequestParser().parse(rest, 1000, batch.words());
      batch.add(client, length);
      rest.remove_prefix(length);
    }
    Words hashed;
    for (const commands::Batch::Item& item : batch.prepare())
      for (const store::Name word : item.request.words)
        if (word.hash != 0) hashed.emplace_back(word.bytes);
    return hashed;
  }

  commands::Client client;
};

TEST_F(SortedSetPrefetch, FindsTheMembersOfZaddBehindAnOption) {
  EXPECT_EQ(hashedWordsOf({"ZADD z 1 m1 2 new", "ZADD y GT 3 m3 4 m4"}),
            (Words{"z", "m1", "new", "y", "m3", "m4"}));
}

TEST_F(SortedSetPrefetch, TakesRequestsThatAreShortOrMalformed) {
  const Words hashed = hashedWordsOf({"ZADD z", "ZADD y nan m1", "ZRANGE z", "ZRANGEBYSCORE y (",
                                      "ZRANGEBYSCORE z ( x", "ZRANK y", "ZRANGE z (1e9 -1e9 BYSCORE REV",
                                      "ZRANGE y -1e9 1e999 BYSCORE", "ZCOUNT z 5 (7"});
  EXPECT_EQ(hashed, (Words{"z", "y", "m1", "z", "y", "z", "y", "z", "y", "z"}));
}

TEST_F(SortedSetPrefetch, TakesMoreSearchesThanItHasRoomFor) {
  std::string request = "ZREM z";
  for (int n = 0; n < 200; ++n) request += " m" + std::to_string(n);
  Words members = {"ZADD", "z"};
  for (int n = 0; n < 17'000; ++n) members.insert(members.end(), {"0", std::to_string(n)});
  runWords(members);
  EXPECT_EQ(hashedWordsOf({request}).size(), 201);
}

}  // namespace
}  // namespace dictum::test
