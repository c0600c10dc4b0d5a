#include "tests/differential/cluster/counting_client.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>

#include "tests/support/process.hpp"

namespace dictum::test {

CountingClient::CountingClient(const std::vector<std::uint16_t>& ports, Slots slots, int replicas)
    : CountingClient(ClusterClient(ports), std::move(slots), {.replicas = replicas}) {}

CountingClient::CountingClient(ClusterClient client, Slots slots, Options options)
    : client_(std::move(client)),
      slots_(std::move(slots)),
      options_(options),
      confirmed_(slots_.size()),
      thread_([this](const std::stop_token& stop) { count(stop); }) {}

void CountingClient::awaitConfirmedWrites(std::size_t rounds) const {
  const std::vector<std::size_t> before(confirmed_.begin(), confirmed_.end());
  for (std::size_t list = 0; list < slots_.size(); ++list)
    if (!eventually([&] { return confirmed_[list] >= before[list] + rounds; }))
      throw std::runtime_error("no write is confirmed in slot " + std::to_string(slots_[list]));
}

std::size_t CountingClient::confirmedWrites() const {
  return std::accumulate(confirmed_.begin(), confirmed_.end(), std::size_t{0});
}

std::string CountingClient::stopAndVerify() {
  thread_.request_stop();
  if (thread_.joinable()) thread_.join();
  if (!unexpectedError_.empty()) return "a write got " + unexpectedError_;
  for (std::size_t list = 0; list < slots_.size(); ++list)
    if (const std::string fault = verify(list); !fault.empty())
      return "in slot " + std::to_string(slots_[list]) + ", " + fault;
  return "";
}

void CountingClient::count(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    const std::size_t list = outcomes_.size() % slots_.size();
    outcomes_.push_back(write(slots_[list], outcomes_.size()));
    if (outcomes_.back() == Outcome::Confirmed) ++confirmed_[list];
    std::this_thread::sleep_for(options_.pause);
  }
}

CountingClient::Outcome CountingClient::write(int slot, std::size_t number) {
  const std::optional<Resp> reply = client_.run(slot, {"RPUSH", keyInSlot(slot), std::to_string(number)});
  if (!reply) return Outcome::Unknown;
  if (reply->isError()) {
    constexpr std::array expected = {"MOVED ", "ASK ", "TRYAGAIN ", "CLUSTERDOWN ", "LOADING "};
    const bool isExpected =
        std::ranges::any_of(expected, [&](const char* code) { return reply->text.starts_with(code); }) ||
        (options_.mayRunOutOfMemory && reply->text.starts_with("OOM "));
    if (!isExpected && unexpectedError_.empty()) unexpectedError_ = reply->text;
    return Outcome::Refused;
  }
  if (options_.replicas == 0) return Outcome::Confirmed;
  const std::optional<Resp> copies =
      client_.runOnSameConnection({"WAIT", std::to_string(options_.replicas), "100"});
  return copies && copies->kind == ':' && copies->integer() >= options_.replicas ? Outcome::Confirmed
                                                                                 : Outcome::Unknown;
}

std::string CountingClient::verify(std::size_t list) {
  const int slot = slots_[list];
  Words found;
  const auto read = [&] {
    const std::optional<Resp> reply = client_.run(slot, {"LRANGE", keyInSlot(slot), "0", "-1"});
    if (!reply || reply->isError()) return false;
    found = reply->texts();
    return true;
  };
  if (!eventually(read)) return "the list cannot be read";

  auto next = found.begin();
  for (std::size_t number = list; number < outcomes_.size(); number += slots_.size()) {
    const std::string text = std::to_string(number);
    const bool present = next != found.end() && *next == text;
    if (present && outcomes_[number] == Outcome::Refused) return text + " was refused, but written";
    if (!present && outcomes_[number] == Outcome::Confirmed)
      return text + " was confirmed, but in its place is " + (next == found.end() ? "the end" : *next);
    if (present) ++next;
  }
  return next == found.end() ? "" : *next + " is doubled or out of order";
}

}  // namespace dictum::test
