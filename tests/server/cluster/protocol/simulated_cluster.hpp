#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tests/server/cluster/protocol/recording_host.hpp"
#include "tests/server/cluster/protocol/simulated_network.hpp"

namespace dictum::server::cluster {

class SimulatedCluster;

/// A server whose data is only a replication offset. As a primary it takes a write at each tick that it may.
class SimulatedNode : public RecordingHost {
 public:
  SimulatedNode(SimulatedCluster& cluster, std::size_t machine, Options initial);

  /// From its nodes.conf, if it has one.
  void start();
  void kill() { stop(false); }
  /// Loses what was not synced.
  void cutPower() { stop(true); }
  bool isRunning() const noexcept { return protocol_ != nullptr; }

  Protocol* operator->() const noexcept { return protocol_.get(); }
  std::size_t machine() const noexcept { return machine_; }
  const Node& myself() const { return protocol_->table().myself(); }
  /// Also while it is down.
  std::string id() const { return std::string(id_.view()); }
  /// What it knows of another, or null.
  const Node* viewOf(const SimulatedNode& other) const { return protocol_->table().find(other.id_); }
  bool follows(const SimulatedNode& other) const { return followed && followed->ip == other.ip; }

  Millis now() const override;
  void log(Severity severity, std::string_view message) override;
  void dial(LinkId link, const std::string& target, std::uint16_t busPort) override;
  void send(LinkId link, std::string_view bytes) override;
  void close(LinkId link) override;
  bool save(std::string_view text, bool sync) override;
  void becomePrimary() override;
  void becomeReplicaOf(const Node& primary) override;
  void topologyChanged(const SlotSet& slots) override;

  Options options;
  std::string ip;
  bool replicationStalls = false;
  /// It loses power as soon as it has sent a vote.
  bool crashesAfterVote = false;
  Millis lastWriteAt = 0;
  std::uint64_t bytesSent = 0;
  std::uint64_t messagesSent = 0;
  /// Its own slots, as it has been told of them.
  SlotSet servedSlots;

 private:
  void stop(bool powerCut);
  void scheduleTick(Millis delay);
  void replicate();

  SimulatedCluster& cluster_;
  std::size_t machine_;
  NodeId id_;
  std::unique_ptr<Protocol> protocol_;
  std::size_t starts_ = 0;
  Epoch syncedEpoch_ = 0;
  Epoch syncedVote_ = 0;
};

/// Many nodes in one process. At every step it checks that no epoch or vote is sent before it is on the disk,
/// that no node votes twice in an epoch, and that no epoch elects two nodes. `DICTUM_CLUSTER_LOG=1` prints
/// their logs.
class SimulatedCluster {
 public:
  SimulatedCluster(std::uint64_t seed, Options options) : network(seed), options_(std::move(options)) {}

  SimulatedNode& add();
  /// Does what `redis-cli --cluster create` does. The first nodes are the primaries, and the others their
  /// replicas in turn.
  void form(std::size_t primaries, std::size_t replicas);
  static void meet(const SimulatedNode& from, const SimulatedNode& to);

  std::size_t size() const noexcept { return nodes_.size(); }
  SimulatedNode& operator[](std::size_t machine) const { return *nodes_[machine]; }
  /// Cuts these machines off from the others.
  void isolate(const std::set<std::size_t>& machines);

  /// Returns how long it took, to within `step`, or nothing after `limit`.
  std::optional<Millis> runUntil(const std::function<bool()>& condition, Millis limit, Millis step = 10);
  /// Empty if the running nodes are up, and agree on each other's roles, shards, epochs and slots.
  std::string disagreement() const;
  /// Runs until there is none, and returns what is left of it after `limit`.
  std::string settle(Millis limit);

  std::size_t electionCount() const noexcept { return winners_.size(); }
  void noteVote(const SimulatedNode& voter, Epoch epoch);
  void noteWinner(const SimulatedNode& winner, Epoch epoch);

  SimulatedNetwork network;

 private:
  Options options_;
  std::vector<std::unique_ptr<SimulatedNode>> nodes_;
  std::set<std::pair<std::size_t, Epoch>> votes_;
  std::map<Epoch, std::size_t> winners_;
};

}  // namespace dictum::server::cluster
