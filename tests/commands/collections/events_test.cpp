#include "commands/engine.hpp"
#include "commands/pubsub/keyspace_events.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

class CollectionEvents : public CommandTest {
 protected:
  CollectionEvents() {
    engine().pubSub().setKeyspaceEvents(*commands::parseKeyspaceEvents("KAn"));
    listener.run("PSUBSCRIBE *");
  }

  /// Each event that the request causes, with its key.
  Words eventsOf(std::string_view line) {
    run(line);
    Words events;
    while (!listener.silent()) {
      const Resp message = listener.receive();
      events.push_back(message[3].text + ' ' + message[2].text.substr(message[2].text.find(':') + 1));
    }
    return events;
  }

  LocalClient listener = connect();
};

TEST_F(CollectionEvents, AMoveEmptiesItsSourceBeforeItCreatesItsDestination) {
  EXPECT_EQ(eventsOf("SADD a 1"), (Words{"new a", "sadd a"}));
  EXPECT_EQ(eventsOf("SMOVE a b 1"), (Words{"srem a", "del a", "new b", "sadd b"}));
  eventsOf("SADD a 1 2");
  EXPECT_EQ(eventsOf("SMOVE a b 1"), Words{"srem a"});
}

TEST_F(CollectionEvents, APopOfAllThatIsLeftDeletes) {
  eventsOf("SADD a 1 2 3");
  EXPECT_EQ(eventsOf("SPOP a"), Words{"spop a"});
  EXPECT_EQ(eventsOf("SPOP a 5"), (Words{"spop a", "del a"}));
}

TEST_F(CollectionEvents, AnEmptyResultDeletesItsDestination) {
  eventsOf("SADD a 1");
  EXPECT_EQ(eventsOf("SDIFFSTORE b a a"), Words());
  EXPECT_EQ(eventsOf("SUNIONSTORE b a"), (Words{"new b", "sunionstore b"}));
  EXPECT_EQ(eventsOf("SINTERSTORE b a"), Words{"sinterstore b"});
  EXPECT_EQ(eventsOf("SDIFFSTORE b a a"), Words{"del b"});
}

TEST_F(CollectionEvents, EachWriteToAHashHasItsName) {
  EXPECT_EQ(eventsOf("HSETNX h f 1"), (Words{"new h", "hset h"}));
  EXPECT_EQ(eventsOf("HMSET h f 1"), Words{"hset h"});
  EXPECT_EQ(eventsOf("HINCRBY h f 1"), Words{"hincrby h"});
  EXPECT_EQ(eventsOf("HINCRBYFLOAT h f 1"), Words{"hincrbyfloat h"});
  EXPECT_EQ(eventsOf("HDEL h f"), (Words{"hdel h", "del h"}));
}

TEST_F(CollectionEvents, AListIsPushedToBeforeItIsPoppedFrom) {
  EXPECT_EQ(eventsOf("RPUSH l a b"), (Words{"new l", "rpush l"}));
  EXPECT_EQ(eventsOf("LINSERT l AFTER a c"), Words{"linsert l"});
  EXPECT_EQ(eventsOf("LSET l 0 d"), Words{"lset l"});
  EXPECT_EQ(eventsOf("LREM l 0 d"), Words{"lrem l"});
  EXPECT_EQ(eventsOf("LTRIM l 0 0"), Words{"ltrim l"});
  EXPECT_EQ(eventsOf("RPOPLPUSH l l"), (Words{"lpush l", "rpop l"}));
  EXPECT_EQ(eventsOf("LMOVE l m LEFT RIGHT"), (Words{"new m", "rpush m", "lpop l", "del l"}));
  EXPECT_EQ(eventsOf("BRPOP m 0"), (Words{"rpop m", "del m"}));
}

TEST_F(CollectionEvents, EachChangeToASortedSetHasOneEvent) {
  EXPECT_EQ(eventsOf("ZADD z 1 a 2 b 3 c 4 d 5 e"), (Words{"new z", "zadd z"}));
  EXPECT_EQ(eventsOf("ZADD z INCR 1 e"), Words{"zincr z"});
  EXPECT_EQ(eventsOf("ZREM z a b"), Words{"zrem z"});
  EXPECT_EQ(eventsOf("ZUNIONSTORE to 1 z"), (Words{"new to", "zunionstore to"}));
  EXPECT_EQ(eventsOf("ZRANGESTORE to z 0 0"), Words{"zrangestore to"});
  EXPECT_EQ(eventsOf("ZDIFFSTORE to 2 z z"), Words{"del to"});
  for (const char* line : {"ZADD z 3 c", "ZREM z none", "ZINTERSTORE to 1 none", "ZPOPMIN z 0"})
    EXPECT_EQ(eventsOf(line), Words()) << line;
  EXPECT_EQ(eventsOf("ZREMRANGEBYSCORE z 0 3"), Words{"zremrangebyscore z"});
  EXPECT_EQ(eventsOf("ZMPOP 1 z MAX COUNT 2"), (Words{"zpopmax z", "del z"}));
}

}  // namespace dictum::test
