#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

#include "tests/differential/cluster/cluster_client.hpp"
#include "tests/differential/cluster/slots.hpp"

namespace dictum::test {

/// Counts in a thread of its own: it pushes 0, 1, 2 and so on to one list in each of some slots, in turn.
/// No number is sent again once it may have been written, so the lists show any write that was lost or
/// doubled.
class CountingClient {
 public:
  struct Options {
    /// A write is confirmed by its reply, or with `replicas`, once WAIT has counted that many.
    int replicas = 0;
    /// After each write, to leave the processor to the nodes.
    std::chrono::microseconds pause{200};
    /// Whether OOM is a refusal to be expected.
    bool mayRunOutOfMemory = false;
  };

  CountingClient(ClusterClient client, Slots slots, Options options);
  CountingClient(const std::vector<std::uint16_t>& ports, Slots slots, int replicas = 0);

  /// Waits until each list has had one more write confirmed, `rounds` times over. Throws if that never
  /// happens.
  void awaitConfirmedWrites(std::size_t rounds = 2) const;
  std::size_t confirmedWrites() const;

  /// Stops counting and reads the lists. Returns the first fault, or nothing if each list is in order, has
  /// every confirmed write once, and has none that was refused.
  std::string stopAndVerify();

 private:
  enum class Outcome : std::uint8_t {
    Confirmed,
    /// It may have been written or not.
    Unknown,
    Refused,
  };

  void count(const std::stop_token& stop);
  Outcome write(int slot, std::size_t number);
  std::string verify(std::size_t list);

  ClusterClient client_;
  Slots slots_;
  Options options_;
  /// By number, which went to the list `number % slots_.size()`.
  std::vector<Outcome> outcomes_;
  /// The first error that a cluster has no reason to give.
  std::string unexpectedError_;
  /// By list.
  std::vector<std::atomic<std::size_t>> confirmed_;
  std::jthread thread_;
};

}  // namespace dictum::test
