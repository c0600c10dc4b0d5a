#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "commands/engine.hpp"
#include "commands/tracking/tracking.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

/// `cache` speaks RESP3 and is the one that turns tracking on. `run` is another client.
class TrackingTest : public CommandTest {
 protected:
  using Messages = std::vector<Resp>;

  TrackingTest() { cache.run("HELLO 3"); }

  commands::Tracking& tracking() { return engine().tracking(); }
  store::Environment& environment() { return engine().store().environment(); }
  static std::string idOf(LocalClient& whom) { return whom.run("CLIENT ID").text; }

  static Resp invalidate(std::initializer_list<std::string_view> keys) {
    return Push{Bulk("invalidate"), Bulks(keys)};
  }
  static Resp invalidateAll() { return Push{Bulk("invalidate"), null}; }
  /// One message for each key.
  static Messages invalidations(std::initializer_list<std::string_view> keys) {
    Messages each;
    for (const std::string_view key : keys) each.push_back(invalidate({key}));
    return each;
  }

  /// Ends the turn, and takes all that the client has been sent.
  Messages messages(LocalClient& recipient) {
    tracking().sendPending();
    Messages received;
    while (!recipient.silent()) received.push_back(recipient.receive());
    return received;
  }
  Messages messages() { return messages(cache); }

  void runCron() {
    tracking().tick();
    while (tracking().doBackgroundWork()) continue;
  }

  LocalClient cache = connect();
  const Messages none;
};

}  // namespace dictum::test
