#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "tests/differential/cluster/cluster_node.hpp"

namespace dictum::test {

/// A cluster of real processes on loopback, of any mix of Dictum, Redis and Valkey.
///
/// Each step waits until it is complete, and throws if it fails. If the test has failed by the time that this
/// goes, it prints every node's log and view of the cluster.
class LiveCluster {
 public:
  /// Every node gets these arguments.
  explicit LiveCluster(Words arguments = {}) : arguments_(std::move(arguments)) {}
  ~LiveCluster();

  /// In the order of their starts.
  std::deque<ClusterNode>& nodes() noexcept { return nodes_; }
  ClusterNode& operator[](std::size_t index) { return nodes_.at(index); }
  std::vector<std::uint16_t> ports() const;

  /// A node that knows no other.
  ClusterNode& startNode(Server::Kind kind = Server::Kind::Dictum);
  /// Starts the first nodes, as primaries that share all slots evenly.
  void create(int shards, Server::Kind kind = Server::Kind::Dictum);
  /// Starts a replica for each entry, which names its primary, and waits until all have their data.
  void addReplicas(const std::vector<ClusterNode*>& primaries, Server::Kind kind = Server::Kind::Dictum);

  /// A manual failover, which must lose no write.
  void failOverTo(const ClusterNode& replica);
  /// Waits until a replica has taken over from a primary that is down. Meanwhile the nodes have that timeout,
  /// so on a loaded machine other shards may fail over too.
  void awaitReplacementOf(const ClusterNode& lost, int nodeTimeoutMs);
  /// Moves a slot and its keys from one primary to another.
  void moveSlot(int slot, const ClusterNode& source, const ClusterNode& target);
  /// The three steps of `moveSlot`.
  static void openSlot(int slot, const ClusterNode& source, const ClusterNode& target);
  static void migrateKeys(int slot, const ClusterNode& source, const ClusterNode& target);
  void closeSlot(int slot, const ClusterNode& source, const ClusterNode& target);
  /// A part of `migrateKeys`: one MIGRATE. Returns false if no key was left.
  static bool migrateSomeKeys(int slot, const ClusterNode& source, const ClusterNode& target);

  /// On every node that is up.
  void setNodeTimeout(int milliseconds);
  /// Runs `PROGRAM --cluster ARGUMENTS --cluster-yes`, and returns what it printed.
  static std::string manage(const std::string& arguments, const std::string& program = "redis-cli");

  /// Waits until every node that is up serves requests, knows the others, and has the same view of who is
  /// whose replica and who owns which slot.
  void awaitAgreement();
  /// The owner of a slot, in the view of the first node that is up.
  ClusterNode& ownerOf(int slot);

 private:
  std::vector<ClusterNode*> nodesUp();
  /// Whether, in the view of every node that is up, `lost` has no slots and no other node is failing.
  bool haveGotOver(const ClusterNode& lost);
  void awaitAcquaintance();

  Words arguments_;
  std::deque<ClusterNode> nodes_;
};

}  // namespace dictum::test
