#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "tests/differential/soak/route.hpp"
#include "tests/differential/soak/tally.hpp"
#include "tests/differential/soak/workloads.hpp"

namespace dictum::test {

/// Keeps one server's replies until CLIENT TRACKING tells it to drop them, as the user `cache` over TLS. It
/// stays with that server whatever its role.
class CachingClient {
 public:
  /// It reads keys of each of the routes, which have the same servers. `broadcast` chooses BCAST.
  CachingClient(std::vector<const Route*> routes, std::size_t server, bool broadcast, Workload& reads,
                Tally& tally)
      : routes_(std::move(routes)), server_(server), broadcast_(broadcast), reads_(reads), tally_(tally) {}

  void send();
  /// Caches the replies, and then fails the test for any entry that is stale and is not invalidated. The
  /// other clients should be quiet by now, so that no further write makes up for a lost message.
  void receiveAndCheck();

 private:
  struct Entry {
    Words request;
    std::size_t digest;
    /// Whether the reply was that for a missing key.
    bool missing;
  };

  void connect();
  void talk(const std::function<void()>& exchange);
  /// Obeys the invalidations that come before the next reply.
  Resp nextReply();
  void fillCache();
  void checkCache();
  void awaitInvalidation(const std::string& key, const Entry& entry);

  std::vector<const Route*> routes_;
  std::size_t server_;
  bool broadcast_;
  Workload& reads_;
  Tally& tally_;
  std::unique_ptr<UserConnection> tracked_;
  /// Its reads are not tracked, so they cannot repair what the server has forgotten.
  std::unique_ptr<UserConnection> checker_;
  Pipeline unanswered_;
  /// By key.
  std::map<std::string, Entry> cache_;
};

}  // namespace dictum::test
