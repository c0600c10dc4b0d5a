#include "tests/server/fleet/sentinel_writer.hpp"

#include <chrono>
#include <stdexcept>
#include <utility>

namespace dictum::test {

std::uint16_t primaryNamedBy(std::uint16_t sentinelPort) {
  const Resp address = SocketClient(sentinelPort).run("SENTINEL GET-MASTER-ADDR-BY-NAME dictum");
  return static_cast<std::uint16_t>(address[1].integer());
}

SentinelWriter::SentinelWriter(std::string key, std::uint16_t sentinelPort)
    : key_(std::move(key)),
      sentinelPort_(sentinelPort),
      thread_([this](const std::stop_token& stop) { keepWriting(stop); }) {}

const Words& SentinelWriter::stop() {
  thread_.request_stop();
  thread_.join();
  return confirmed_;
}

void SentinelWriter::keepWriting(const std::stop_token& stop) {
  constexpr std::chrono::milliseconds retryDelay{20};
  while (!stop.stop_requested()) {
    try {
      SocketClient primary(primaryNamedBy(sentinelPort_));
      while (!stop.stop_requested() && writeSome(primary)) {
      }
      std::this_thread::sleep_for(retryDelay);
    } catch (const std::runtime_error&) {
      std::this_thread::sleep_for(retryDelay);
    }
  }
}

bool SentinelWriter::writeSome(SocketClient& primary) {
  constexpr int depth = 8;
  Words numbers;
  std::string requests;
  for (int i = 0; i < depth; ++i) {
    numbers.push_back(std::to_string(next_++));
    requests += encodeRequest({"RPUSH", key_, numbers.back()});
  }
  primary.sendBytes(requests + encodeRequest({"WAIT", "2", "200"}));

  for (int i = 0; i < depth; ++i)
    if (primary.receive().isError()) return false;
  acceptedCount_ += depth;
  if (primary.receive() == Integer(2)) {
    confirmed_.insert(confirmed_.end(), numbers.begin(), numbers.end());
    confirmedCount_ += depth;
  }
  return true;
}

}  // namespace dictum::test
