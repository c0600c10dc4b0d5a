#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string_view>
#include <vector>

#include "server/cluster/protocol/node.hpp"

namespace dictum::server::cluster {

/// How soon a change must reach nodes.conf.
enum class Save : std::uint8_t {
  No,
  /// It can be learned again from the others.
  AtNextTick,
  BeforeReply,
  /// On the disk before any message leaves.
  Synced,
};

/// This node's view of the cluster: the nodes, who owns each slot, and the epochs. It is what nodes.conf
/// holds.
///
/// Invariants, which `checkInvariants` verifies:
/// - `owner(slot)` is the one node whose `slots` contain it, and that node is a primary.
/// - A node is among the `replicas` of its `primary`, and of no other. None is its own primary.
/// - No config epoch, and no vote, is greater than the current epoch.
/// - Only a primary has migration marks, and they point to nodes of the table.
class NodeTable {
 public:
  using Marks = std::map<Slot, Node*>;

  /// What has happened since the host was last told.
  struct Changes {
    Save save = Save::No;
    bool topology = false;
    SlotSet slots;
  };

  /// A primary that is alone and has no slots.
  NodeTable(const NodeId& id, const NodeId& shard);

  Node& myself() noexcept { return *nodes_.front(); }
  const Node& myself() const noexcept { return *nodes_.front(); }
  bool isMyself(const Node& node) const noexcept { return &node == &myself(); }
  /// This node first. Those in handshake are included.
  const std::vector<Node*>& nodes() const noexcept { return nodes_; }
  Node* find(const NodeId& id) const;
  Node* find(std::string_view id) const;

  Node* owner(Slot slot) const noexcept { return owners_[slot]; }
  std::size_t assignedSlots() const noexcept { return assignedSlots_; }
  /// The cluster's size.
  std::size_t voterCount() const noexcept { return voterCount_; }
  std::size_t quorum() const noexcept { return voterCount_ / 2 + 1; }
  /// The slots that are leaving this node, with their targets, and those arriving, with their sources.
  const Marks& migrating() const noexcept { return migrating_; }
  const Marks& importing() const noexcept { return importing_; }

  Epoch currentEpoch() const noexcept { return currentEpoch_; }
  Epoch lastVoteEpoch() const noexcept { return lastVoteEpoch_; }

  Node& add(const NodeId& id, const NodeId& shard);
  /// Frees the node, whose links must be closed. Its slots become unassigned.
  void remove(Node& node);
  void rename(Node& node, const NodeId& id);

  void makePrimary(Node& node);
  /// Its slots become unassigned, and it joins the shard of `primary`, which is null if unknown.
  void makeReplica(Node& node, Node* primary);
  /// Its replicas follow.
  void setShard(Node& node, const NodeId& shard);

  /// Null leaves the slot unassigned.
  void assign(Slot slot, Node* owner);
  /// Notes which of its slots a primary still claims. One that it has given away stays assigned to it, so
  /// that clients are redirected somewhere, but is disowned: any claim to it wins, whatever the epoch.
  void noteClaim(const Node& node, const SlotSet& claimed);
  /// Whether the slot's owner has a better right to it than a claim of this config epoch.
  bool outranks(Slot slot, Epoch claim) const noexcept {
    return owners_[slot] != nullptr && owners_[slot]->configEpoch > claim && !disowned_.contains(slot);
  }
  const SlotSet& disowned() const noexcept { return disowned_; }
  /// Null removes the mark.
  void markMigrating(Slot slot, Node* target) { mark(migrating_, slot, target); }
  void markImporting(Slot slot, Node* source) { mark(importing_, slot, source); }
  void clearMarks();
  /// Points the marks that name `from` to `to`, or removes them if that is null.
  void redirectMarks(const Node& from, Node* to);

  /// Raises the current epoch to `epoch`, if it is lower.
  void observeEpoch(Epoch epoch);
  /// Advances the current epoch and returns it.
  Epoch newEpoch();
  void setConfigEpoch(Node& node, Epoch epoch);
  void recordVote(Epoch epoch);
  /// For a node that is alone.
  void resetEpochs();

  /// To be called after changing a node's field directly, if nodes.conf or routing depends on it.
  void changed(Save save = Save::AtNextTick) noexcept {
    changes_.save = std::max(changes_.save, save);
    changes_.topology = true;
  }
  Changes& changes() noexcept { return changes_; }

  void checkInvariants() const;

 private:
  void changed(const Node& node) noexcept { changed(isMyself(node) ? Save::Synced : Save::AtNextTick); }
  void mark(Marks& marks, Slot slot, Node* node);
  void releaseSlots(Node& node);

  std::map<NodeId, std::unique_ptr<Node>> byId_;
  std::vector<Node*> nodes_;
  std::vector<Node*> owners_;
  SlotSet disowned_;
  std::size_t assignedSlots_ = 0;
  std::size_t voterCount_ = 0;
  Marks migrating_;
  Marks importing_;
  Epoch currentEpoch_ = 0;
  Epoch lastVoteEpoch_ = 0;
  Changes changes_;
};

}  // namespace dictum::server::cluster
