#include "commands/pubsub/keyspace_events.hpp"

#include "commands/engine.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

TEST(KeyspaceEventLetters, ArePrintedInOneOrder) {
  const auto normal = [](std::string_view letters) {
    return commands::keyspaceEventsText(commands::parseKeyspaceEvents(letters).value_or(0));
  };
  EXPECT_EQ(normal(""), "");
  EXPECT_EQ(normal("KEA"), "AKE");
  EXPECT_EQ(normal("Exgg"), "gxE");
  EXPECT_EQ(normal("g$lshzxetd"), "A");
  EXPECT_EQ(normal("mKnA"), "AnKm");
  EXPECT_FALSE(commands::parseKeyspaceEvents("KEq"));
}

class KeyspaceEvents : public CommandTest {
 protected:
  void listenFor(std::string_view letters) {
    engine().pubSub().setKeyspaceEvents(commands::parseKeyspaceEvents(letters).value_or(0));
    listener.run("PSUBSCRIBE *");
  }

  /// The channel and text of each message since the last call.
  Words heard() {
    Words messages;
    while (!listener.silent()) {
      const Resp message = listener.receive();
      messages.push_back(message[2].text + ' ' + message[3].text);
    }
    return messages;
  }

  LocalClient listener = connect();
};

TEST_F(KeyspaceEvents, GoToBothKindsOfChannelWithTheDatabase) {
  listenFor("KEA");
  run("SELECT 3");
  run("SET k v");
  EXPECT_EQ(heard(), (Words{"__keyspace@3__:k set", "__keyevent@3__:set k"}));
}

TEST_F(KeyspaceEvents, NeedAKindOfChannelAndTheirClass) {
  listenFor("A");
  EXPECT_EQ(engine().store().environment().notifiedEvents, 0);
  listenFor("Kg");
  run("SET k v");
  run("DEL k");
  EXPECT_EQ(heard(), Words{"__keyspace@0__:k del"});
}

TEST_F(KeyspaceEvents, TellOfAnExpiryOnAccessAndOutsideAnyCommand) {
  listenFor("Ex");
  run("SET read v PX 1");
  run("SET unread v PX 1");
  advance(2ms);
  run("GET read");
  EXPECT_EQ(heard(), Words{"__keyevent@0__:expired read"});
  while (engine().store().database(0).expireDue(1000)) {
  }
  EXPECT_EQ(heard(), Words{"__keyevent@0__:expired unread"});
}

TEST_F(KeyspaceEvents, AKeyThatIsRenamedOverIsNew) {
  run("MSET a 1 b 2");
  listenFor("Kgn");
  run("RENAME a b");
  EXPECT_EQ(heard(),
            (Words{"__keyspace@0__:b new", "__keyspace@0__:a rename_from", "__keyspace@0__:b rename_to"}));
}

TEST_F(KeyspaceEvents, NeverSplitTheReplyOfTheCommandThatCausesThem) {
  listenFor("Km");
  run("HELLO 3");
  run("SUBSCRIBE __keyspace@0__:b");
  EXPECT_EQ(run("MGET a b c"), (Array{null, null, null}));
  EXPECT_EQ(client.receive(), (Push{Bulk("message"), Bulk("__keyspace@0__:b"), Bulk("keymiss")}));
}

}  // namespace dictum::test
