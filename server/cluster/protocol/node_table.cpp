#include "server/cluster/protocol/node_table.hpp"

#include <cassert>
#include <utility>

#include "dict/check.hpp"

namespace dictum::server::cluster {

namespace {

void leavePrimary(Node& node) {
  Node* primary = std::exchange(node.primary, nullptr);
  if (!primary) return;
  std::erase(primary->replicas, &node);
  // Its last replica was taken away on purpose, which is not a loss to be made up for.
  if (primary->replicas.empty()) primary->wantsReplicas = false;
}

}  // namespace

NodeTable::NodeTable(const NodeId& id, const NodeId& shard) : owners_(slotCount) {
  makePrimary(add(id, shard));
}

Node* NodeTable::find(const NodeId& id) const {
  const auto found = byId_.find(id);
  return found == byId_.end() ? nullptr : found->second.get();
}

Node* NodeTable::find(std::string_view id) const {
  const auto parsed = NodeId::parse(id);
  return parsed ? find(*parsed) : nullptr;
}

Node& NodeTable::add(const NodeId& id, const NodeId& shard) {
  check(!byId_.contains(id), "two cluster nodes have one ID");
  Node& node = *(byId_[id] = std::make_unique<Node>());
  node.id = id;
  node.shard = shard;
  nodes_.push_back(&node);
  changed();
  return node;
}

void NodeTable::remove(Node& node) {
  check(!isMyself(node) && node.outboundLink == noLink && node.inboundLink == noLink,
        "a cluster node that is in use was removed");
  releaseSlots(node);
  redirectMarks(node, nullptr);
  leavePrimary(node);
  for (Node* replica : node.replicas) replica->primary = nullptr;
  std::erase(nodes_, &node);
  for (Node* other : nodes_) other->failureReports.erase(node.id);
  changed(node.inHandshake ? Save::No : Save::BeforeReply);
  byId_.erase(byId_.find(node.id));
}

void NodeTable::rename(Node& node, const NodeId& id) {
  auto entry = byId_.extract(node.id);
  entry.key() = id;
  node.id = id;
  check(byId_.insert(std::move(entry)).inserted, "two cluster nodes have one ID");
  changed(node);
}

void NodeTable::makePrimary(Node& node) {
  if (node.isPrimary()) return;
  if (node.primary) node.wantsReplicas = true;
  leavePrimary(node);
  node.role = Role::Primary;
  changed(node);
}

void NodeTable::makeReplica(Node& node, Node* primary) {
  assert(primary != &node);
  if (node.isReplica() && node.primary == primary) return;
  releaseSlots(node);
  if (isMyself(node)) clearMarks();
  leavePrimary(node);
  node.role = Role::Replica;
  node.wantsReplicas = false;
  node.primary = primary;
  if (primary) {
    primary->replicas.push_back(&node);
    primary->wantsReplicas = true;
    setShard(node, primary->shard);
  }
  changed(node);
}

void NodeTable::setShard(Node& node, const NodeId& shard) {
  for (std::vector<Node*> pending{&node}; !pending.empty();) {
    Node& next = *pending.back();
    pending.pop_back();
    if (next.shard == shard) continue;
    next.shard = shard;
    pending.insert(pending.end(), next.replicas.begin(), next.replicas.end());
    changed();
  }
}

void NodeTable::assign(Slot slot, Node* owner) {
  assert(!owner || owner->isPrimary());
  disowned_.remove(slot);
  Node* previous = std::exchange(owners_[slot], owner);
  if (previous == owner) return;
  if (previous) {
    previous->slots.remove(slot);
    --assignedSlots_;
    if (--previous->ownedSlots == 0) --voterCount_;
  }
  if (owner) {
    owner->slots.add(slot);
    ++assignedSlots_;
    if (owner->ownedSlots++ == 0) {
      ++voterCount_;
      // A new shard is to have replicas if the others do.
      if (std::ranges::any_of(nodes_, &Node::isReplica)) owner->wantsReplicas = true;
    }
  }
  const Node* me = &myself();
  changes_.slots.add(slot);
  changed(previous == me || owner == me ? Save::BeforeReply : Save::AtNextTick);
}

void NodeTable::releaseSlots(Node& node) {
  for (const Slot slot : node.slots.list()) assign(slot, nullptr);
}

void NodeTable::noteClaim(const Node& node, const SlotSet& claimed) {
  if (!disowned_.empty()) disowned_ = disowned_.without(node.slots);
  if (claimed == node.slots) return;
  for (const Slot slot : node.slots.without(claimed).list()) disowned_.add(slot);
}

void NodeTable::mark(Marks& marks, Slot slot, Node* node) {
  assert(!node || myself().isPrimary());
  if (node)
    marks[slot] = node;
  else if (marks.erase(slot) == 0)
    return;
  changes_.slots.add(slot);
  changed(Save::BeforeReply);
}

void NodeTable::clearMarks() {
  for (Marks* marks : {&migrating_, &importing_})
    while (!marks->empty()) mark(*marks, marks->begin()->first, nullptr);
}

void NodeTable::redirectMarks(const Node& from, Node* to) {
  for (Marks* marks : {&migrating_, &importing_})
    for (const auto& [slot, node] : Marks(*marks))
      if (node == &from) mark(*marks, slot, to);
}

void NodeTable::observeEpoch(Epoch epoch) {
  if (epoch <= currentEpoch_) return;
  currentEpoch_ = epoch;
  changes_.save = Save::Synced;
}

Epoch NodeTable::newEpoch() {
  observeEpoch(std::min(currentEpoch_ + 1, maxEpoch));
  return currentEpoch_;
}

void NodeTable::setConfigEpoch(Node& node, Epoch epoch) {
  if (node.configEpoch == epoch) return;
  observeEpoch(epoch);
  node.configEpoch = epoch;
  changed(node);
}

void NodeTable::recordVote(Epoch epoch) {
  assert(epoch >= lastVoteEpoch_);
  observeEpoch(epoch);
  lastVoteEpoch_ = epoch;
  changes_.save = Save::Synced;
}

void NodeTable::resetEpochs() {
  assert(nodes_.size() == 1);
  currentEpoch_ = lastVoteEpoch_ = myself().configEpoch = 0;
  changed(Save::Synced);
}

void NodeTable::checkInvariants() const {
  check(byId_.size() == nodes_.size() && lastVoteEpoch_ <= currentEpoch_, "the node table is inconsistent");
  std::size_t slots = 0;
  std::size_t voters = 0;
  for (const Node* node : nodes_) {
    check(find(node->id) == node && node->configEpoch <= currentEpoch_, "a node's ID or epoch is wrong");
    const std::vector<Slot> owned = node->slots.list();
    check(owned.size() == node->ownedSlots && (owned.empty() || node->isPrimary()),
          "a node's slots are wrong");
    for (const Slot slot : owned) check(owners_[slot] == node, "a slot has two owners");
    slots += owned.size();
    voters += owned.empty() ? 0U : 1U;
    for (const Node* replica : node->replicas) check(replica->primary == node, "a replica has two primaries");
    if (node->primary)
      check(node->isReplica() && node->primary != node &&
                std::ranges::count(node->primary->replicas, node) == 1,
            "a primary does not know its replica");
  }
  const auto unassigned = static_cast<std::size_t>(std::ranges::count(owners_, nullptr));
  check(slots == assignedSlots_ && slots + unassigned == slotCount && voters == voterCount_,
        "slots or voters are miscounted");
  for (const Marks* marks : {&migrating_, &importing_})
    for (const auto& [slot, node] : *marks)
      check(myself().isPrimary() && std::ranges::count(nodes_, node) == 1, "a migration mark is left over");
}

}  // namespace dictum::server::cluster
