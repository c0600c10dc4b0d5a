// One node, and messages made by hand, for cases that a simulation meets too seldom.

#include <gtest/gtest.h>

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "server/cluster/protocol/protocol.hpp"
#include "tests/server/cluster/protocol/recording_host.hpp"

namespace dictum::server::cluster {

namespace {

/// Primaries a, b and c have epochs 1, 2 and 3, and the slots 0-1, 2-3 and 4-5. d and e are replicas of b.
class ClusterRules : public testing::Test {
 protected:
  static NodeId id(char name) { return *NodeId::parse(std::string(NodeId::length, name)); }

  void startAs(char me) {
    for (const char name : std::string_view("abcde")) {
      const int number = name - 'a';
      host.written += store::concat(id(name).view(), ' ', name, ":1@2 ", name == me ? "myself," : "",
                                    number < 3 ? store::concat("master - 0 0 ", number + 1, " connected ",
                                                               2 * number, '-', 2 * number + 1)
                                               : store::concat("slave ", id('b').view(), " 0 0 2 connected"),
                                    '\n');
    }
    host.written += "vars currentEpoch 3 lastVoteEpoch 0\n";
    host.replicatedAt = host.time;
    restart();
  }

  void restart() {
    Options options;
    options.announced = {"", 1, 0, 2};
    protocol = std::make_unique<Protocol>(host, options, host.written, 1);
    links.clear();
    protocol->start();
    for (const LinkId link : std::exchange(host.dialled, {})) protocol->linkConnected(link);
  }

  const Node& node(char name) const { return *protocol->table().find(id(name)); }
  char ownerOf(Slot slot) const {
    const Node* owner = protocol->table().owner(slot);
    return owner ? owner->id.view()[0] : '-';
  }

  static Message claim(char sender, Epoch epoch, const std::vector<Slot>& slots, char primary = 0) {
    Message message;
    message.type = MessageType::Pong;
    message.sender = id(sender);
    if (primary != 0) message.primary = id(primary);
    message.flags = primary != 0 ? flag::replica : flag::primary;
    message.address = {"", 1, 0, 2};
    message.currentEpoch = message.configEpoch = epoch;
    for (const Slot slot : slots) message.slots.add(slot);
    return message;
  }

  static Message inEpoch(Epoch epoch, MessageType type, Message message) {
    message.type = type;
    message.currentEpoch = epoch;
    return message;
  }
  static Message voteRequest(char sender, Epoch epoch) {
    return inEpoch(epoch, MessageType::VoteRequest, claim(sender, 2, {2, 3}, 'b'));
  }
  static Message vote(char sender, Epoch epoch) {
    return inEpoch(epoch, MessageType::Vote, claim(sender, 0, {}));
  }
  static Message failureOf(char name) {
    Message message = inEpoch(3, MessageType::Fail, claim('c', 3, {4, 5}));
    message.subject = id(name);
    return message;
  }

  /// Returns the types of what is sent in return.
  std::string hear(const Message& message) {
    const char sender = message.sender.view()[0];
    if (!links.contains(sender)) links[sender] = protocol->linkAccepted(std::string(1, sender), "me");
    host.sent.clear();
    protocol->receive(links[sender], encode(message));
    std::string types;
    for (const auto& [link, bytes] : host.sent)
      if (const std::string_view type = messageTypeNames[static_cast<unsigned char>(bytes[13])];
          !types.ends_with(type))
        types.append(types.empty() ? "" : " ").append(type);
    return types;
  }

  RecordingHost host;
  std::unique_ptr<Protocol> protocol;
  std::map<char, LinkId> links;
};

TEST_F(ClusterRules, AVoteNeedsAFailedPrimaryOrAManualFailover) {
  startAs('a');
  EXPECT_EQ(hear(voteRequest('d', 4)), "");
  Message manual = voteRequest('d', 4);
  manual.manual = true;
  EXPECT_EQ(hear(manual), "auth-ack");
}

TEST_F(ClusterRules, NoSecondVoteInAnEpochEvenAfterAPowerCut) {
  startAs('a');
  hear(failureOf('b'));
  EXPECT_EQ(hear(voteRequest('d', 4)), "auth-ack");
  EXPECT_EQ(hear(voteRequest('d', 4)), "");
  host.written = host.synced;
  restart();
  EXPECT_EQ(hear(voteRequest('e', 4)), "");
  EXPECT_EQ(hear(voteRequest('e', 5)), "auth-ack");
}

TEST_F(ClusterRules, NoVoteLeavesWhileItCannotBeSaved) {
  startAs('a');
  hear(failureOf('b'));
  host.diskFails = true;
  EXPECT_EQ(hear(voteRequest('d', 4)), "");
  EXPECT_EQ(hear(inEpoch(4, MessageType::Ping, claim('c', 3, {4, 5}))), "");
  host.diskFails = false;
  EXPECT_EQ(hear(inEpoch(4, MessageType::Ping, claim('c', 3, {4, 5}))), "pong");
  EXPECT_TRUE(host.synced.ends_with("lastVoteEpoch 4\n"));
}

TEST_F(ClusterRules, AfterAVoteTheOtherReplicasWaitTwoNodeTimeouts) {
  startAs('a');
  hear(failureOf('b'));
  EXPECT_EQ(hear(voteRequest('d', 4)), "auth-ack");
  EXPECT_EQ(hear(voteRequest('e', 6)), "");
  EXPECT_EQ(hear(voteRequest('d', 5)), "") << "that epoch is over";
  EXPECT_EQ(hear(voteRequest('d', 7)), "auth-ack");
  host.time += 2 * Options().nodeTimeout;
  EXPECT_EQ(hear(voteRequest('e', 8)), "auth-ack");
}

TEST_F(ClusterRules, AStaleClaimGetsAnUpdateAndNoVote) {
  startAs('a');
  hear(failureOf('b'));
  hear(claim('c', 3, {3, 4, 5}));
  EXPECT_EQ(hear(voteRequest('d', 4)), "update");
  EXPECT_EQ(hear(inEpoch(4, MessageType::Ping, claim('b', 2, {2, 3}))), "update pong");
  EXPECT_EQ(ownerOf(3), 'c');
}

TEST_F(ClusterRules, OnlyDistinctVotersInOneEpochMakeAMajority) {
  startAs('d');
  EXPECT_EQ(hear(failureOf('b')), "ping");
  EXPECT_EQ(hear(claim('e', 2, {2, 3}, 'b')), "fail auth-req");
  for (const Message& message : {vote('a', 4), vote('a', 4), vote('e', 4), vote('f', 4), vote('c', 3)})
    hear(message);
  host.time += 600;
  protocol->tick();
  ASSERT_EQ(protocol->table().currentEpoch(), 5U);
  hear(vote('c', 5));
  EXPECT_EQ(ownerOf(2), 'b');

  EXPECT_EQ(hear(vote('c', 4)), "pong");
  EXPECT_EQ(ownerOf(2), 'd');
  EXPECT_EQ(node('d').configEpoch, 4U);
  EXPECT_FALSE(host.followed);
}

TEST_F(ClusterRules, AMessageFromBeforeAPromotionDoesNotUndoIt) {
  startAs('e');
  hear(claim('d', 4, {2, 3}));
  hear(inEpoch(4, MessageType::Pong, claim('d', 2, {2, 3}, 'b')));
  EXPECT_EQ(ownerOf(2), 'd');
  EXPECT_EQ(host.followed->ip, "d");
}

TEST_F(ClusterRules, NewsFromTheOldPrimaryLeavesNoSlotWithoutAnOwner) {
  startAs('e');
  hear(claim('b', 4, {2, 3}, 'd'));
  EXPECT_EQ(ownerOf(2), 'd');
  EXPECT_EQ(host.followed->ip, "d");
}

TEST_F(ClusterRules, AnUpdateTurnsAReplacedPrimaryIntoAReplica) {
  startAs('b');
  Message update = inEpoch(4, MessageType::Update, claim('a', 1, {0, 1}));
  update.subject = id('d');
  update.subjectEpoch = 4;
  update.subjectSlots = node('b').slots;
  hear(update);
  EXPECT_EQ(host.followed->ip, "d");
}

TEST_F(ClusterRules, ASlotThatItsOwnerGaveAwayGoesToAnyClaim) {
  startAs('a');
  hear(claim('c', 9, {4}));
  EXPECT_EQ(ownerOf(5), 'c');
  EXPECT_EQ(hear(claim('b', 8, {2, 3, 4, 5})), "update");
  EXPECT_EQ(ownerOf(4), 'c');
  EXPECT_EQ(ownerOf(5), 'b');
}

TEST_F(ClusterRules, OnlyTheKeysOfALostSlotAreDeleted) {
  startAs('a');
  host.slotsWithKeys = node('a').slots;
  hear(claim('b', 2, {1, 2, 3}));
  EXPECT_EQ(host.slotsWithKeys.list(), std::vector<Slot>{0});
  EXPECT_FALSE(host.followed);
}

TEST_F(ClusterRules, AStrangerIsAnsweredButChangesNothing) {
  startAs('a');
  EXPECT_EQ(hear(inEpoch(9, MessageType::Ping, claim('f', 9, {0, 1}))), "pong");
  EXPECT_EQ(hear(inEpoch(9, MessageType::Publish, claim('f', 9, {}))), "");
  EXPECT_EQ(ownerOf(0), 'a');
  EXPECT_EQ(protocol->table().currentEpoch(), 3U);
  EXPECT_EQ(protocol->table().nodes().size(), 5U);
  EXPECT_TRUE(host.delivered.empty());

  host.time += 3 * Options().nodeTimeout;
  for (int i = 0; i < 2; ++i) protocol->tick();
  EXPECT_FALSE(protocol->links().contains(links['f']));
}

TEST_F(ClusterRules, AMalformedMessageClosesOnlyItsLink) {
  startAs('a');
  hear(claim('b', 2, {2, 3}));
  hear(claim('c', 3, {4, 5}));
  const std::string theft = encode(claim('b', 9, {0}));
  protocol->receive(links['b'], "*1\r\n$4\r\nPING\r\n" + theft);
  protocol->receive(links['b'], theft);
  EXPECT_EQ(host.closed, std::vector{links['b']});
  EXPECT_EQ(ownerOf(0), 'a');
}

TEST_F(ClusterRules, MessagesMayBeSplitAnywhereAndUnknownOnesArePassedOver) {
  startAs('a');
  Message message = inEpoch(3, MessageType::Publish, claim('b', 2, {2, 3}));
  message.channel = "ch";
  message.payload = "hi";
  const std::string full = encode(message);
  message.light = true;
  const std::string stream = full + std::string(full).replace(13, 1, 1, '\x63') + encode(message);
  for (const std::size_t piece : {std::size_t{7}, full.size() + 1, stream.size()}) {
    const LinkId link = protocol->linkAccepted("b", "me");
    for (std::size_t at = 0; at < stream.size(); at += piece)
      protocol->receive(link, stream.substr(at, piece));
    EXPECT_EQ(std::exchange(host.delivered, {}), std::vector<std::string>(2, "ch hi")) << piece;
  }
}

TEST_F(ClusterRules, ALightMessageIsDeliveredOnALinkThatWasMadeDuringTheHandshake) {
  startAs('a');
  hear(inEpoch(3, MessageType::Meet, claim('f', 0, {})));
  host.time += tickInterval;
  protocol->tick();
  const LinkId outbound = host.dialled.back();
  protocol->linkConnected(outbound);
  protocol->receive(outbound, encode(claim('f', 0, {})));

  Message message = inEpoch(3, MessageType::Publish, claim('f', 0, {}));
  message.channel = "ch";
  message.payload = "hi";
  message.light = true;
  hear(message);
  EXPECT_EQ(host.delivered, std::vector<std::string>{"ch hi"});
}

TEST_F(ClusterRules, InfoCountsSlotsAndMessages) {
  startAs('d');
  protocol->resetMessageCounts();
  hear(failureOf('a'));
  hear(inEpoch(3, MessageType::Ping, claim('b', 2, {2, 3})));
  EXPECT_EQ(
      protocol->infoText(),
      "cluster_state:fail\r\ncluster_slots_assigned:6\r\ncluster_slots_ok:4\r\ncluster_slots_pfail:0\r\n"
      "cluster_slots_fail:2\r\ncluster_known_nodes:5\r\ncluster_size:3\r\ncluster_current_epoch:3\r\n"
      "cluster_my_epoch:2\r\ncluster_stats_messages_pong_sent:1\r\ncluster_stats_messages_sent:1\r\n"
      "cluster_stats_messages_ping_received:1\r\ncluster_stats_messages_fail_received:1\r\n"
      "cluster_stats_messages_received:2\r\n");
}

TEST_F(ClusterRules, ARefusedCommandSaysWhyAndChangesNothing) {
  startAs('a');
  host.slotsWithKeys.add(0);
  const std::string before = host.written;
  const auto named = [](char name) { return std::string(NodeId::length, name); };
  const std::pair<Outcome, std::string_view> cases[] = {
      {protocol->forget("x"), "Unknown node x"},
      {protocol->forget(named('a')), "I tried hard but I can't forget myself..."},
      {protocol->replicate("x"), "Unknown node x"},
      {protocol->replicate(named('a')), "Can't replicate myself"},
      {protocol->replicate(named('d')), "I can only replicate a master, not a replica."},
      {protocol->replicate(named('b')), "To set a master the node must be empty and without assigned slots."},
      {protocol->failover(FailoverMode::Takeover), "You should send CLUSTER FAILOVER to a replica"},
      {protocol->reset(ResetMode::Hard), "CLUSTER RESET can't be called with master nodes containing keys"},
      {protocol->addSlots(std::vector<Slot>{9, 2}), "Slot 2 is already busy"},
      {protocol->addSlots(std::vector<Slot>{9, 9}), "Slot 9 specified multiple times"},
      {protocol->deleteSlots(std::vector<Slot>{0, 9}), "Slot 9 is already unassigned"},
      {protocol->flushSlots(), "DB must be empty to perform CLUSTER FLUSHSLOTS."},
      {protocol->setSlotMigrating(2, named('b')), "I'm not the owner of hash slot 2"},
      {protocol->setSlotMigrating(0, "x"), "I don't know about node x"},
      {protocol->setSlotMigrating(0, named('d')), "Target node is not a master"},
      {protocol->setSlotImporting(0, named('b')), "I'm already the owner of hash slot 0"},
      {protocol->setSlotNode(1, "x"), "Unknown node x"},
      {protocol->setSlotNode(1, named('d')), "Target node is not a master"},
      {protocol->setSlotNode(0, named('b')),
       "Can't assign hashslot 0 to a different node while I still hold keys for this hash slot."},
      {protocol->setConfigEpoch(-1), "Invalid config epoch specified: -1"},
      {protocol->setConfigEpoch(5),
       "The user can assign a config epoch only when the node does not know any other node."},
  };
  for (const auto& [outcome, error] : cases) EXPECT_EQ(outcome.error, store::concat("ERR ", error));
  EXPECT_EQ(host.written, before);
}

TEST_F(ClusterRules, AReplicaRefusesWhatIsForPrimaries) {
  startAs('d');
  hear(failureOf('b'));
  const std::pair<Outcome, std::string_view> cases[] = {
      {protocol->forget(id('b').view()), "Can't forget my master!"},
      {protocol->setSlotStable(0), "Please use SETSLOT only with masters."},
      {protocol->addSlots(std::vector<Slot>{9}), "Please use ADDSLOTS only with masters."},
      {protocol->failover(FailoverMode::Coordinated),
       "Master is down or failed, please use CLUSTER FAILOVER FORCE"},
  };
  for (const auto& [outcome, error] : cases) EXPECT_EQ(outcome.error, store::concat("ERR ", error));
}

TEST_F(ClusterRules, BumpEpochTakesTheGreatestOnce) {
  startAs('a');
  EXPECT_TRUE(protocol->bumpEpoch());
  EXPECT_FALSE(protocol->bumpEpoch());
  EXPECT_EQ(node('a').configEpoch, 4U);
}

TEST_F(ClusterRules, ASoftResetKeepsTheIdAndEpochsAndAHardOneDoesNot) {
  startAs('d');
  for (const ResetMode mode : {ResetMode::Soft, ResetMode::Hard}) {
    EXPECT_EQ(protocol->reset(mode).error, "");
    EXPECT_FALSE(host.followed);
    restart();
    const NodeTable& table = protocol->table();
    EXPECT_EQ(table.nodes().size() + table.assignedSlots(), 1U);
    EXPECT_NE(table.myself().shard, id('b'));
    EXPECT_EQ(table.myself().id == id('d'), mode == ResetMode::Soft);
    EXPECT_EQ(table.currentEpoch(), mode == ResetMode::Soft ? 3U : 0U);
  }
}

}  // namespace

}  // namespace dictum::server::cluster
