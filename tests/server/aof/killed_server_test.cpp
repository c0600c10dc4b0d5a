#include <gtest/gtest.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <random>
#include <stdexcept>
#include <thread>
#include <utility>

#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

std::size_t numberFromEnvironment(const char* name, std::size_t fallback) {
  const char* text = std::getenv(name);
  return text ? std::stoul(text) : fallback;
}

/// A server that is never asked to stop.
class DoomedServer {
 public:
  DoomedServer(const TemporaryFolder& folder, Words options) : folder_(folder), options_(std::move(options)) {
    launch();
  }

  SocketClient connect() {
    // Another test may take the port between the probe and the start.
    for (int attempt = 0; attempt < 3; ++attempt, launch()) {
      const auto settled = [this] { return !process_->running() || says("Ready to accept connections"); };
      if (eventually(settled) && process_->running()) return SocketClient(port_);
      if (!says("in use")) break;
    }
    throw std::logic_error("the server did not start:\n" + process_->output());
  }

  bool says(std::string_view text) const { return contains(process_->output(), text); }
  Process& process() noexcept { return *process_; }

 private:
  void launch() {
    port_ = freePort();
    Words command = {dictumServerPath(),
                     "--port",
                     std::to_string(port_),
                     "--bind",
                     "127.0.0.1",
                     "--save",
                     "",
                     "--dir",
                     folder_.path(),
                     "--appendonly",
                     "yes"};
    command.insert(command.end(), options_.begin(), options_.end());
    process_.emplace(command);
  }

  const TemporaryFolder& folder_;
  Words options_;
  std::uint16_t port_ = 0;
  std::optional<Process> process_;
};

/// Each of a few clients counts in a list and a counter of its own, in one transaction or script.
class KillingTheServer : public testing::Test {
 protected:
  static constexpr std::size_t writers = 3;

  void checkAndCatchUp(SocketClient& client) {
    for (std::size_t writer = 0; writer < writers; ++writer) {
      const Words list = client.run("LRANGE list" + std::to_string(writer) + " 0 -1").texts();
      ASSERT_GE(list.size(), acknowledged[writer]);
      for (std::size_t i = 0; i < list.size(); ++i) ASSERT_EQ(list[i], std::to_string(i + 1));
      ASSERT_EQ(client.run("INCRBY count" + std::to_string(writer) + " 0").integer(), list.size());
      acknowledged[writer] = list.size();
    }
  }

  static void sendWrite(SocketClient& client, std::size_t writer, std::size_t number, bool inScript) {
    const std::string list = "list" + std::to_string(writer);
    const std::string count = "count" + std::to_string(writer);
    if (inScript)
      client.sendWords(
          {"EVAL", "return {redis.call('rpush', KEYS[1], redis.call('incr', KEYS[2]))}", "2", list, count});
    else
      client.sendBytes(encodeRequest({"MULTI"}) + encodeRequest({"RPUSH", list, std::to_string(number)}) +
                       encodeRequest({"INCR", count}) + encodeRequest({"EXEC"}));
  }

  /// Throws when the server has gone.
  void writeOn(std::vector<SocketClient>& clients, std::minstd_rand random) {
    for (;;) {
      if (random() % 8 == 0) clients.back().run("BGREWRITEAOF");
      const std::size_t depth = 1 + random() % 4;
      for (std::size_t writer = 0; writer < writers; ++writer)
        for (std::size_t i = 1; i <= depth; ++i)
          sendWrite(clients[writer], writer, acknowledged[writer] + i, random() % 2 == 0);
      for (std::size_t writer = 0; writer < writers; ++writer) {
        for (const std::size_t goal = acknowledged[writer] + depth; acknowledged[writer] < goal;) {
          const Resp reply = clients[writer].receive();
          ASSERT_FALSE(reply.isError()) << reply;
          if (reply.kind == '*') acknowledged[writer] = reply[0].integer();
        }
      }
    }
  }

  TemporaryFolder folder;
  std::array<std::size_t, writers> acknowledged{};
};

TEST_F(KillingTheServer, AtRandomMomentsLosesNoAcknowledgedWrite) {
  const Words options = {"--appendfsync", "always", "--auto-aof-rewrite-min-size", "8kb"};
  const std::size_t rounds = numberFromEnvironment("DICTUM_ROUNDS", 5);
  std::minstd_rand random(numberFromEnvironment("DICTUM_SEED", 1));
  for (std::size_t round = 0; round <= rounds && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    if (random() % 2 == 0) {
      const DoomedServer starting(folder, options);
      std::this_thread::sleep_for(std::chrono::microseconds(random() % 15'000));
    }
    DoomedServer server(folder, options);
    std::vector<SocketClient> clients;
    clients.reserve(writers + 1);
    for (std::size_t i = 0; i <= writers; ++i) clients.push_back(server.connect());
    checkAndCatchUp(clients.back());
    if (round == rounds || HasFailure()) break;

    std::jthread killer([id = server.process().id(), life = random() % 150'000] {
      std::this_thread::sleep_for(std::chrono::microseconds(life));
      ::kill(id, SIGKILL);
    });
    EXPECT_THROW(writeOn(clients, std::minstd_rand(random())), std::runtime_error);
    killer.join();
    EXPECT_EQ(server.process().wait(), 128 + SIGKILL) << server.process().output();
  }
}

TEST_F(KillingTheServer, RightAfterTheReplyOfAJobLosesNoneOfItsLargeEffect) {
  // With no syncs, nothing else leaves a write to the thread.
  const Words options = {"--appendfsync", "no"};
  constexpr int elements = 2000;
  {
    DoomedServer server(folder, options);
    SocketClient client = server.connect();
    Words push(2 + elements, "1");
    push[0] = "RPUSH";
    push[1] = "list";
    ASSERT_EQ(client.runWords(push), Integer(elements));
    ASSERT_EQ(client.runWords({"HSET", "hash1", "field", std::string(4000, 'v')}), Integer(1));
    // This leaves as its result, which is 8 MB.
    ASSERT_EQ(client.run("SORT list GET hash*->field STORE result"), Integer(elements));
    server.process().signal(SIGKILL);
    ASSERT_EQ(server.process().wait(), 128 + SIGKILL);
  }
  DoomedServer server(folder, options);
  EXPECT_EQ(server.connect().run("LLEN result"), Integer(elements));
}

TEST_F(KillingTheServer, InTheMiddleOfAScriptLeavesNoneOfItInTheAof) {
  {
    DoomedServer server(folder, {"--busy-reply-threshold", "1"});
    SocketClient client = server.connect();
    SocketClient other = server.connect();
    EXPECT_EQ(client.run("SET before 1"), ok);
    client.send("EVAL \"redis.call('set', 'half', 1) while true do end\" 0");
    ASSERT_TRUE(eventually([&] { return other.run("PING").isError(); }));
    other.send("SHUTDOWN NOSAVE");
    EXPECT_EQ(server.process().wait(), 0) << server.process().output();
  }
  DoomedServer server(folder, {});
  EXPECT_EQ(server.connect().run("KEYS *"), Bulks({"before"}));
}

}  // namespace
}  // namespace dictum::test
