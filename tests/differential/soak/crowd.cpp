#include "tests/differential/soak/crowd.hpp"

#include <gtest/gtest.h>
#include <sys/socket.h>

#include <algorithm>
#include <iterator>
#include <string>
#include <string_view>
#include <utility>

#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

constexpr std::size_t familyDatabases = 3;
constexpr std::size_t workDatabase = 3;
constexpr std::size_t clientsPerFamily = 4;
constexpr std::size_t roundsPerFamily = 4;
constexpr std::size_t familyPipeline = 20;
constexpr int vanishingPerRound = 3;

/// Ends a subscriber's pipeline, whose replies cannot be counted.
constexpr const char* endOfRound = "end of round";

/// A family counts on having its keys to itself: here its blocking commands could wait for ever. And FLUSHALL
/// would keep the server from filling up.
bool suitsACrowd(const Words& request) {
  const std::string& name = request[0];
  const bool blocks = name.starts_with("BL") || name.starts_with("BR") || name.starts_with("BZ") ||
                      std::ranges::count(request, "BLOCK") > 0;
  return !blocks && name != "FLUSHALL";
}

bool startsWithAny(const std::string& text, std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(starts, [&](std::string_view start) { return text.starts_with(start); });
}

/// A family's request may be wrong, but these errors are about the server or the connection.
bool tellsOfTrouble(const Resp& reply) {
  return reply.isError() &&
         startsWithAny(reply.text, {"ERR Protocol error", "OOM", "MISCONF", "LOADING", "BUSY ", "READONLY"});
}

/// A workload's request fails only if its stream has gone or stayed, or if the replica is loading.
bool failedWithoutCause(const Resp& reply) {
  if (!reply.isError()) return std::ranges::any_of(reply.items, failedWithoutCause);
  return !startsWithAny(reply.text, {"BUSYGROUP", "NOGROUP", "UNBLOCKED", "LOADING",
                                     "ERR The XGROUP subcommand requires the key to exist"});
}

std::string bytesOf(const std::vector<Words>& requests) {
  std::string bytes;
  for (const Words& request : requests) bytes += encodeRequest(request);
  return bytes;
}

void skipToEndOfRound(Wire& subscriber) {
  for (;;) {
    const Resp reply = subscriber.receive();
    ASSERT_FALSE(reply.isError()) << reply;
    if (reply == Bulk(endOfRound) || reply == Bulks{"pong", endOfRound}) return;
  }
}

}  // namespace

Crowd::Requests Crowd::Source::draw() {
  Requests requests(1);
  for (std::string& word : generator.expand(scenario.patterns[generator.below(scenario.patterns.size())])) {
    if (word == ";")
      requests.emplace_back();
    else
      requests.back().push_back(std::move(word));
  }
  std::erase(requests, Words{});
  return requests;
}

Crowd::Crowd(std::uint16_t primaryPort, std::uint16_t replicaPort, std::size_t maxmemory)
    : primaryPort_(primaryPort),
      families_(SoakedFamily::scenarios()),
      workloads_(maxmemory),
      unfinished_(workloads_.unfinished, 0) {
  for (const Scenario& family : families_) familySources_.emplace_back(family, 0);
  for (std::size_t index = 0; index < familyDatabases * clientsPerFamily; ++index)
    familyClients_.push_back(connect(primaryPort, index / clientsPerFamily));
  hire(6, primaryPort, workloads_.blocking, 1);
  hire(4, primaryPort, workloads_.subscribing, 2);
  hire(8, primaryPort, workloads_.bulk, 30);
  hire(2, primaryPort, workloads_.large, 2);
  hire(4, primaryPort, workloads_.atomic, 4);
  hire(2, primaryPort, workloads_.feeding, 8);
  hire(2, primaryPort, workloads_.reading, 4);
  hire(2, replicaPort, workloads_.reading, 4);
}

Crowd::Client Crowd::connect(std::uint16_t port, std::size_t database) {
  Wire wire = Wire::to(port);
  if (++connections_ % 2 == 0) wire.run("HELLO 3");
  EXPECT_EQ(wire.runWords({"SELECT", std::to_string(database)}), ok);
  return {std::move(wire), {}};
}

void Crowd::hire(int count, std::uint16_t port, const Scenario& scenario, std::size_t patternsPerRound) {
  Source& source = workSources_.emplace_back(scenario, workSources_.size() + 1);
  while (count-- > 0) workers_.push_back({connect(port, workDatabase), &source, patternsPerRound});
}

void Crowd::send(std::size_t round) {
  for (int started = 0; started < vanishingPerRound; ++started) startVanishing();
  for (Worker& worker : workers_) sendWork(worker);
  if (!families_.empty()) sendFamilies(round);
}

void Crowd::pipeline(Client& client, Requests requests) {
  EXPECT_TRUE(client.wire.sendBytes(bytesOf(requests)));
  requestsSent_ += requests.size();
  client.unanswered = std::move(requests);
}

void Crowd::sendFamilies(std::size_t round) {
  for (std::size_t index = 0; index < familyClients_.size(); ++index) {
    const std::size_t turn = round / roundsPerFamily * familyDatabases + index / clientsPerFamily;
    Source& family = familySources_[turn % familySources_.size()];
    Requests requests;
    if (round % roundsPerFamily == 0 && index % clientsPerFamily == 0) {
      requests.push_back({"FLUSHDB"});
      for (const std::string& pattern : family.scenario.setup)
        requests.push_back(family.generator.expand(pattern));
    }
    for (std::size_t drawn = 0; drawn < familyPipeline; ++drawn)
      if (Words request = family.generator.next(); suitsACrowd(request))
        requests.push_back(std::move(request));
    // In case a transaction is open.
    requests.push_back({"EXEC"});
    pipeline(familyClients_[index], std::move(requests));
  }
}

void Crowd::sendWork(Worker& worker) {
  Source& source = *worker.source;
  Requests requests;
  for (std::size_t drawn = 0; drawn < worker.patternsPerRound; ++drawn)
    std::ranges::move(source.draw(), std::back_inserter(requests));
  if (&source.scenario == &workloads_.subscribing) requests.push_back({"PING", endOfRound});
  if (&source.scenario == &workloads_.bulk) {
    for (std::string& payload : std::exchange(payloads_, {})) {
      const std::string key = "restored:" + std::to_string(source.generator.below(20));
      requests.push_back({"RESTORE", key, "0", std::move(payload), "REPLACE"});
    }
  }
  pipeline(worker.client, std::move(requests));
}

/// The client reads no reply. It may stop at any byte, and may leave with a reset.
void Crowd::startVanishing() {
  Wire& wire = vanishing_.emplace_back(connect(primaryPort_, workDatabase).wire);
  EXPECT_EQ(wire.run("CLIENT SETNAME vanishing"), ok);
  std::string bytes = bytesOf(unfinished_.draw());
  if (unfinished_.generator.below(3) == 0) bytes.resize(unfinished_.generator.below(bytes.size()));
  EXPECT_TRUE(wire.sendBytes(bytes));
  const linger reset{.l_onoff = unfinished_.generator.below(2) == 0 ? 1 : 0, .l_linger = 0};
  ::setsockopt(wire.socket(), SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
}

bool Crowd::hasVanishingClients(Endpoint& primary) {
  return primary.run("CLIENT LIST").text.find("name=vanishing") != std::string::npos;
}

void Crowd::receive() {
  // One leaves while the server is busy with the round, and the others after it.
  vanishing_.pop_back();
  for (Worker& worker : workers_) receiveWork(worker);
  for (Client& client : familyClients_) {
    for (const Words& request : client.unanswered) {
      const Resp reply = client.wire.receive();
      EXPECT_FALSE(tellsOfTrouble(reply)) << request[0] << " got " << reply;
    }
  }
  vanishing_.clear();
}

void Crowd::receiveWork(Worker& worker) {
  if (&worker.source->scenario == &workloads_.subscribing) {
    skipToEndOfRound(worker.client.wire);
    return;
  }
  for (const Words& request : worker.client.unanswered) {
    Resp reply = worker.client.wire.receive();
    EXPECT_FALSE(failedWithoutCause(reply)) << request[0] << " got " << reply;
    if (request[0] == "DUMP" && !reply.isNull()) payloads_.push_back(std::move(reply.text));
  }
}

}  // namespace dictum::test
