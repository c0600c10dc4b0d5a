#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

class HardOutputLimit : public CommandTest {
 protected:
  HardOutputLimit() { engine().clients().setOutputLimits({.subscriber = {.hard = 1000}}); }

  static constexpr std::string_view flood =
      "EVAL \"for i = 1, 1000 do redis.call('PUBLISH', 'news', 'text') end return 1\" 0";
};

TEST_F(HardOutputLimit, CutsASubscriberOffInTheMiddleOfAScript) {
  LocalClient subscriber = connect();
  subscriber.run("SUBSCRIBE news");
  EXPECT_EQ(run(flood), Integer(1));
  EXPECT_EQ(subscriber.client().state, commands::Client::State::Killed);
  EXPECT_LT(subscriber.client().output.capacity(), 1000);
}

TEST_F(HardOutputLimit, CountsWhatAClientPublishesToItself) {
  run("HELLO 3");
  run("SUBSCRIBE news");
  EXPECT_EQ(run(flood), Integer(1));
  EXPECT_EQ(client.client().state, commands::Client::State::Killed);
  EXPECT_LT(client.client().output.capacity(), 1000);
}

TEST_F(HardOutputLimit, SparesASubscriberThatKeepsUp) {
  LocalClient subscriber = connect();
  subscriber.run("SUBSCRIBE news");
  for (int message = 0; message < 100; ++message) {
    run("PUBLISH news text");
    ASSERT_EQ(subscriber.receive(), (Bulks{"message", "news", "text"}));
  }
}

}  // namespace
}  // namespace dictum::test
