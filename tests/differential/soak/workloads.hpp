#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "tests/differential/harness/generator.hpp"
#include "tests/differential/soak/route.hpp"

namespace dictum::test {

using Pipeline = std::vector<Words>;

std::string bytesOfPipeline(const Pipeline& requests);

/// The requests of one kind of client. A pattern may hold several, with a `;` between them. A key's name
/// tells its type, so that no request fails, whichever keys have expired or been evicted.
class Workload {
 public:
  enum class Kind : std::uint8_t { Writes, Reads, Subscribes, IsDenied };

  Workload(Kind kind, const Words& patterns, const std::map<std::string, Words>& vocabulary,
           std::uint64_t run)
      : kind_(kind), scenario_{.patterns = patterns, .vocabulary = vocabulary}, generator_(scenario_, run) {}
  Workload(const Workload&) = delete;

  Kind kind() const noexcept { return kind_; }
  /// The requests of that many patterns. In a cluster each key that is written gets a TTL, since the nodes
  /// evict only such keys.
  Pipeline draw(std::size_t patterns, const Route& route);
  std::size_t below(std::size_t limit) { return generator_.below(limit); }

 private:
  Kind kind_;
  Scenario scenario_;
  Generator generator_;
};

/// What the soak's own clients send.
struct Workloads {
  /// The keys and values come to a few times `maxmemory`.
  explicit Workloads(std::size_t maxmemory);

  std::map<std::string, Words> vocabulary;
  /// Strings of mixed sizes, and small collections.
  Workload bulk;
  /// Collections that are saved in slices and freed in the background.
  Workload large;
  /// Commands on those that run as jobs.
  Workload longCommands;
  /// Transactions, scripts and functions.
  Workload atomic;
  Workload blocking;
  /// Wakes those who block, and publishes.
  Workload feeding;
  Workload subscribing;
  /// Changes nothing, so it suits a replica.
  Workload reading;
  /// Changes the few keys that are cached most, and gives them and their fields short TTLs.
  Workload hot;
  /// Reads of one key each, which is the second word.
  Workload cacheable;
  /// What the user `app` may not do.
  Workload forbidden;
  /// Leaves a connection with something for the server to clean up.
  Workload unfinished;
};

}  // namespace dictum::test
