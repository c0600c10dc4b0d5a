#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdint>
#include <deque>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_set>

#include "tests/server/fleet/example.hpp"
#include "tests/server/fleet/sentinel_writer.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

/// A server or a Sentinel, whose port, conf file and data outlast its process.
class FleetMember {
 public:
  std::uint16_t port() const noexcept { return port_.number(); }
  std::string log() const { return process_ ? process_->output() : ""; }

  /// Sentinel closes the connections of a server whose role it changes, so this may have to ask again.
  Resp run(std::string_view line) const {
    for (int attemptsLeft = 5;; --attemptsLeft) {
      try {
        return SocketClient(port()).run(line);
      } catch (const std::runtime_error&) {
        if (attemptsLeft == 0) throw;
      }
    }
  }

  void start(const std::string& program, const std::string& conf) {
    writeFile(folder_ / "conf", conf);
    command_ = {program, folder_ / "conf", "--dir", folder_.path()};
    restart();
  }

  void restart() {
    process_.emplace(command_);
    if (!comesToAnswer(port())) throw std::runtime_error(command_.front() + " did not start");
  }

  /// Returns the exit code.
  int end(int signal) {
    if (!process_) throw std::logic_error("it was never started");
    process_->signal(signal);
    return process_->wait();
  }

 private:
  ReservedPort port_;
  TemporaryFolder folder_;
  Words command_;
  std::optional<Process> process_;
};

bool isLinkedTo(const FleetMember& replica, const FleetMember& primary) {
  const Resp role = replica.run("ROLE");
  return role.items.size() == 5 && role[2] == Integer(primary.port()) && role[3] == Bulk("connected");
}

bool knowsTheFleet(const FleetMember& sentinel) {
  const auto isLinked = [](const Resp& replica) { return replica.field("master-link-status") == Bulk("ok"); };
  return std::ranges::count_if(sentinel.run("SENTINEL REPLICAS dictum").items, isLinked) == 2 &&
         sentinel.run("SENTINEL SENTINELS dictum").items.size() == 2;
}

void setDownAfter(const FleetMember& sentinel, const std::string& milliseconds) {
  EXPECT_EQ(sentinel.run("SENTINEL SET dictum down-after-milliseconds " + milliseconds), ok);
}

/// The example in conf/sentinel. Its Sentinels are too patient to take a slow server for a dead one, except
/// while the test waits for a failover.
class Sentinels : public testing::Test {
 protected:
  void SetUp() override {
    const std::uint16_t first = firstPrimary().port();
    firstPrimary().start(dictumServerPath(), exampleWith("sentinel/primary.conf", {{"6380", first}}));
    for (FleetMember* replica : {&servers_[1], &servers_[2]})
      replica->start(dictumServerPath(),
                     exampleWith("sentinel/replica.conf", {{"6380", first}, {"6381", replica->port()}}));
    ASSERT_TRUE(allComeToFollow(firstPrimary()));

    for (FleetMember& sentinel : sentinels_) {
      sentinel.start("redis-sentinel",
                     exampleWith("sentinel/sentinel.conf", {{"6380", first}, {"26380", sentinel.port()}}));
      setDownAfter(sentinel, patient);
      // A split vote is held again after twice this time.
      ASSERT_EQ(sentinel.run("SENTINEL SET dictum failover-timeout 4000"), ok);
      // A Sentinel that has waited for the CPU goes into TILT mode, and does nothing for that period.
      ASSERT_EQ(sentinel.run("SENTINEL DEBUG info-period 500 publish-period 250 tilt-period 500"), ok);
    }
    ASSERT_TRUE(eventually([this] { return std::ranges::all_of(sentinels_, knowsTheFleet); }));
    for (const FleetMember& sentinel : sentinels_)
      writers_.emplace_back("list:" + std::to_string(writers_.size()), sentinel.port());
  }

  void TearDown() override {
    if (!HasFailure()) return;
    for (const auto* group : {&servers_, &sentinels_})
      for (const FleetMember& member : *group)
        ADD_FAILURE() << "The log of " << member.port() << ":\n" << member.log();
  }

  FleetMember& firstPrimary() { return servers_.front(); }
  std::array<FleetMember, 3>& servers() { return servers_; }
  std::array<FleetMember, 3>& sentinels() { return sentinels_; }
  std::deque<SentinelWriter>& writers() { return writers_; }

  /// Waits until all Sentinels name the same one of the first replicas. Null if they never do.
  const FleetMember* awaitPromotion() {
    for (const FleetMember& sentinel : sentinels_) setDownAfter(sentinel, "2000");
    const bool replaced = eventually([this] {
      return std::ranges::any_of(sentinels_, [this](const FleetMember& sentinel) {
        return primaryNamedBy(sentinel.port()) != firstPrimary().port();
      });
    });
    for (const FleetMember& sentinel : sentinels_) setDownAfter(sentinel, patient);

    const FleetMember* promoted = nullptr;
    const auto agreed = [&] {
      for (const FleetMember* replica : {&servers_[1], &servers_[2]})
        if (allName(*replica)) promoted = replica;
      return promoted != nullptr;
    };
    return replaced && eventually(agreed) ? promoted : nullptr;
  }

  bool allComeToFollow(const FleetMember& primary) const {
    const auto follows = [&](const FleetMember& server) {
      return &server == &primary || isLinkedTo(server, primary);
    };
    return eventually([&] { return std::ranges::all_of(servers_, follows); });
  }

  /// Waits until that count has risen by `more` for every writer.
  bool allWritersGain(std::size_t (SentinelWriter::*count)() const, std::size_t more) const {
    return std::ranges::all_of(writers_, [&](const SentinelWriter& writer) {
      const std::size_t goal = (writer.*count)() + more;
      return eventually([&] { return (writer.*count)() >= goal; });
    });
  }

 private:
  static constexpr const char* patient = "600000";

  bool allName(const FleetMember& server) const {
    return std::ranges::all_of(sentinels_, [&](const FleetMember& sentinel) {
      return primaryNamedBy(sentinel.port()) == server.port();
    });
  }

  std::array<FleetMember, 3> servers_;
  std::array<FleetMember, 3> sentinels_;
  std::deque<SentinelWriter> writers_;
};

std::size_t countMissing(const Words& expected, const Words& list) {
  const std::unordered_set<std::string> present(list.begin(), list.end());
  return std::ranges::count_if(expected,
                               [&](const std::string& number) { return !present.contains(number); });
}

TEST_F(Sentinels, AFailoverUnderLoadLosesNoConfirmedWrite) {
  ASSERT_TRUE(allWritersGain(&SentinelWriter::confirmedCount, 1000));
  firstPrimary().end(SIGKILL);

  const FleetMember* primary = awaitPromotion();
  ASSERT_NE(primary, nullptr);
  ASSERT_TRUE(allWritersGain(&SentinelWriter::acceptedCount, 16));

  firstPrimary().restart();
  ASSERT_TRUE(allComeToFollow(*primary));
  ASSERT_TRUE(allWritersGain(&SentinelWriter::confirmedCount, 200));

  for (SentinelWriter& writer : writers()) {
    const Words& confirmed = writer.stop();
    const std::string readAll = "LRANGE " + writer.key() + " 0 -1";
    const Words list = primary->run(readAll).texts();
    EXPECT_EQ(countMissing(confirmed, list), 0U) << "of " << confirmed.size();
    for (const FleetMember& server : servers())
      EXPECT_TRUE(eventually([&] { return server.run(readAll).texts() == list; })) << server.port();
  }

  // Sentinel has had each server write its new role into its conf file.
  for (FleetMember& sentinel : sentinels()) sentinel.end(SIGKILL);
  for (FleetMember& server : servers()) EXPECT_EQ(server.end(SIGTERM), 0);
  for (FleetMember& server : servers()) server.restart();
  EXPECT_EQ(primary->run("ROLE")[0], Bulk("master"));
  EXPECT_TRUE(allComeToFollow(*primary));
}

}  // namespace

}  // namespace dictum::test
