#include "tests/differential/soak/family_clients.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

constexpr std::size_t familyDatabases = 3;
constexpr std::size_t clientsPerFamily = 4;
constexpr std::size_t roundsPerFamily = 4;
constexpr std::size_t familyPipeline = 20;

/// A family counts on having its keys to itself: here its blocking commands could wait for ever. And FLUSHALL
/// would keep the server from filling up.
bool suitsACrowd(const Words& request) {
  const std::string& name = request[0];
  const bool blocks = name.starts_with("BL") || name.starts_with("BR") || name.starts_with("BZ") ||
                      std::ranges::count(request, "BLOCK") > 0;
  return !blocks && name != "FLUSHALL";
}

/// A family's request may be wrong, but these errors are about the server or the connection.
bool tellsOfTrouble(const Resp& reply) {
  constexpr std::array starts{"ERR Protocol error", "OOM", "MISCONF", "LOADING", "BUSY ", "READONLY"};
  return reply.isError() &&
         std::ranges::any_of(starts, [&](const char* start) { return reply.text.starts_with(start); });
}

}  // namespace

FamilyClients::FamilyClients(std::uint16_t port, Tally& tally)
    : tally_(tally), families_(SoakedFamily::scenarios()) {
  for (const Scenario& family : families_) generators_.emplace_back(family, 0);
  for (std::size_t index = 0; index < familyDatabases * clientsPerFamily; ++index) {
    SocketClient connection(port);
    if (index % 2 == 0) connection.run("HELLO 3");
    EXPECT_EQ(connection.runWords({"SELECT", std::to_string(index / clientsPerFamily)}), ok);
    clients_.push_back({std::move(connection), {}});
  }
}

void FamilyClients::send(std::size_t round) {
  for (std::size_t index = 0; index < clients_.size(); ++index) {
    const std::size_t turn = round / roundsPerFamily * familyDatabases + index / clientsPerFamily;
    const std::size_t family = turn % families_.size();
    Generator& generator = generators_[family];
    Pipeline requests;
    if (round % roundsPerFamily == 0 && index % clientsPerFamily == 0) {
      requests.push_back({"FLUSHDB"});
      for (const std::string& pattern : families_[family].setup)
        requests.push_back(generator.expand(pattern));
    }
    for (std::size_t drawn = 0; drawn < familyPipeline; ++drawn)
      if (Words request = generator.next(); suitsACrowd(request)) requests.push_back(std::move(request));
    // In case a transaction is open.
    requests.push_back({"EXEC"});
    clients_[index].connection.sendBytes(bytesOfPipeline(requests));
    tally_.add("requests of the families", requests.size());
    clients_[index].unanswered = std::move(requests);
  }
}

void FamilyClients::receive() {
  for (Client& client : clients_) {
    for (const Words& request : client.unanswered) {
      const Resp reply = client.connection.receive();
      EXPECT_FALSE(tellsOfTrouble(reply)) << request[0] << " got " << reply;
    }
  }
}

}  // namespace dictum::test
