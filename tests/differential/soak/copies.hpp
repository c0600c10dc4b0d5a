#pragma once

#include <cstdint>
#include <string>

#include "tests/differential/soak/tally.hpp"
#include "tests/support/socket_client.hpp"

namespace dictum::test {

/// The copies of one primary's data: its own, its replica's, both their AOFs, and a snapshot.
class Copies {
 public:
  struct Holder {
    std::uint16_t port;
    /// Its `dir`.
    std::string folder;
  };

  /// It may write `spareKey`, which in a cluster must belong to this primary.
  Copies(const Holder& primary, const Holder& replica, int databases, std::string spareKey);

  /// Waits until the replica has all that the primary has now, and expects it to have refused none of that.
  void awaitReplica();
  /// Expects the replica, and new servers that start from the files, to have the primary's data. No client
  /// may write meanwhile.
  void compare(bool withFiles, Tally& tally);

 private:
  Resp dataOf(Endpoint& server) const;
  void expectData(Endpoint& server, const Resp& expected, const char* who) const;
  void expectSnapshotToHold(const Resp& expected);
  void expectAofToHold(const std::string& folder, const Resp& expected, const char* who) const;

  SocketClient primary_;
  SocketClient replica_;
  std::string primaryFolder_;
  std::string replicaFolder_;
  int databases_;
  std::string spareKey_;
};

}  // namespace dictum::test
