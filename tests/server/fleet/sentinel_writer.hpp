#pragma once

#include <atomic>
#include <cstdint>
#include <stop_token>
#include <string>
#include <thread>

#include "tests/support/socket_client.hpp"

namespace dictum::test {

/// The port of the primary, as that Sentinel tells it to clients.
std::uint16_t primaryNamedBy(std::uint16_t sentinelPort);

/// A client on a thread of its own that appends rising numbers to a list, a few at a time and each time with
/// a WAIT for two replicas. After any failure it asks a Sentinel for the primary again, and repeats no write.
class SentinelWriter {
 public:
  SentinelWriter(std::string key, std::uint16_t sentinelPort);

  const std::string& key() const noexcept { return key_; }
  /// How many writes a primary has taken, and how many of them both replicas have confirmed.
  std::size_t acceptedCount() const noexcept { return acceptedCount_; }
  std::size_t confirmedCount() const noexcept { return confirmedCount_; }

  /// Ends the load. Returns the numbers that both replicas have confirmed.
  const Words& stop();

 private:
  void keepWriting(const std::stop_token& stop);
  /// Returns false if the server refused a write.
  bool writeSome(SocketClient& primary);

  std::string key_;
  std::uint16_t sentinelPort_;
  std::uint64_t next_ = 0;
  Words confirmed_;
  std::atomic<std::size_t> acceptedCount_ = 0;
  std::atomic<std::size_t> confirmedCount_ = 0;
  std::jthread thread_;
};

}  // namespace dictum::test
