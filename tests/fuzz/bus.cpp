// Bytes from the cluster bus reach a running node of a small cluster. What is understood encodes to the same
// message. The node stays consistent, sends only well-formed messages, and writes a nodes.conf that it can
// read.
//
// The input's first byte chooses which node this is and which link it reads. The rest is that link's stream.

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "server/cluster/protocol/nodes_text.hpp"
#include "server/cluster/protocol/protocol.hpp"
#include "tests/fuzz/support/mutation.hpp"
#include "tests/fuzz/support/target.hpp"
#include "tests/server/cluster/protocol/recording_host.hpp"

namespace dictum::fuzz {

namespace {

namespace cluster = server::cluster;

/// Three primaries, and two replicas of the first. The seeds have these IDs.
constexpr std::string_view nodeIds[] = {
    "bd88ff4d513d4d0aba4a092a2c194c0642dee751", "e778843800b481ca66418f6d3121af8979b342aa",
    "eb312e9b2634cf4b6d47e5fba20c6d8d42f28a8e", "52ec580d8173b7d00a1d794be7c857561e6d9975",
    "dddddddddddddddddddddddddddddddddddddddd"};
constexpr std::size_t nodeCount = std::size(nodeIds);
constexpr std::size_t primaryCount = 3;

std::string savedText(std::size_t me) {
  std::string text;
  for (std::size_t i = 0; i < nodeCount; ++i) {
    text += store::concat(nodeIds[i], " 10.0.0.", i, ":1@2 ", i == me ? "myself," : "");
    text += i < primaryCount
                ? store::concat("master - 0 0 ", i + 1, " connected ", 2 * i, '-', 2 * i + 1, '\n')
                : store::concat("slave ", nodeIds[0], " 0 0 1 connected\n");
  }
  return text + "vars currentEpoch 3 lastVoteEpoch 0\n";
}

/// A damaged rest is the last piece.
std::vector<std::string_view> splitMessages(std::string_view stream) {
  std::vector<std::string_view> messages;
  while (!stream.empty()) {
    messages.push_back(stream.substr(0, cluster::messageLength(stream).value_or(stream.size())));
    stream.remove_prefix(messages.back().size());
  }
  return messages;
}

/// Returns whether it is understood.
bool checkEncodesBack(std::string_view bytes, cluster::Message& message) {
  if (decode(bytes, message) != cluster::Decoded::Understood) return false;
  const std::string encoded = encode(message);
  cluster::Message again;
  check(decode(encoded, again) == cluster::Decoded::Understood, "a message does not encode");
  // Extensions that were all skipped leave none.
  if (message.extensions == cluster::Extensions{}) again.extensions = message.extensions;
  check(again == message, "a message does not read back");
  return true;
}

/// Chance alone would seldom give a message that names known nodes and has the right length.
std::string plausibleMessage(Random& random) {
  const auto anyId = [&] { return *cluster::NodeId::parse(nodeIds[random() % nodeCount]); };
  const auto anySlots = [&] {
    std::string bitmap(cluster::SlotSet::byteCount, '\0');
    bitmap[0] = static_cast<char>(random());
    return cluster::SlotSet::fromBytes(bitmap);
  };
  const auto anyAddress = [&] { return cluster::WireAddress{random() % 2 == 0 ? "" : "10.0.0.9", 1, 0, 2}; };
  cluster::Message message;
  message.type = static_cast<cluster::MessageType>(random() % cluster::messageTypeNames.size());
  message.sender = anyId();
  if (const auto primary = anyId(); primary != message.sender && random() % 2 == 0) message.primary = primary;
  message.currentEpoch = random() % 8;
  message.configEpoch = random() % 8;
  message.slots = anySlots();
  message.address = anyAddress();
  message.paused = random() % 2 == 0;
  message.manual = random() % 2 == 0;
  message.readsExtensions = true;
  message.subject = anyId();
  message.subjectEpoch = random() % 8;
  message.subjectSlots = anySlots();
  if (message.type == cluster::MessageType::Module)
    for (std::size_t count = random() % 4; count > 0; --count)
      message.openSlots.push_back({static_cast<cluster::Slot>(random() % 8),
                                   static_cast<cluster::OpenSlot::State>(random() % 3), anyId()});
  if (message.isHeartbeat()) {
    message.gossip = {{anyId(), 0, 0, anyAddress(), static_cast<std::uint16_t>(random() % 128)}};
    message.extensions = cluster::Extensions{"host", "name", {}, anyId()};
    if (random() % 4 == 0) message.extensions->forgotten = {{anyId(), random() % 3}};
  }
  return encode(message);
}

}  // namespace

void tryInput(std::string_view input) {
  if (input.empty()) return;
  const std::size_t choice = static_cast<unsigned char>(input[0]);
  cluster::Options options;
  options.nodeTimeout = 1000;
  cluster::RecordingHost host;
  host.replicatedAt = host.time;
  cluster::Protocol node(host, options, savedText(choice % nodeCount), 1);
  node.start();
  node.meet("10.0.0.8", 1, 2);
  const cluster::LinkId dialled = host.dialled[choice / nodeCount % host.dialled.size()];
  cluster::LinkId link = choice >= 128 ? dialled : node.linkAccepted("10.0.0.9", "10.0.0.7");

  for (const std::string_view bytes : splitMessages(input.substr(1))) {
    for (const cluster::LinkId waiting : std::exchange(host.dialled, {})) node.linkConnected(waiting);
    cluster::Message message;
    // A link belongs to one sender, so another gets its own.
    if (checkEncodesBack(bytes, message) && !message.light && bytes.data() != input.data() + 1)
      link = node.linkAccepted("10.0.0.9", "10.0.0.7");
    node.receive(link, bytes.substr(0, bytes.size() / 2));
    node.receive(link, bytes.substr(bytes.size() / 2));
    host.time += 4 * cluster::tickInterval;
    node.tick();
  }

  // A replica acts on its primary's open slots only when it is promoted.
  if (choice % 2 == 1) std::ignore = node.failover(cluster::FailoverMode::Takeover);

  node.table().checkInvariants();
  for (const auto& [to, bytes] : host.sent) {
    cluster::Message message;
    check(decode(bytes, message) == cluster::Decoded::Understood, "the node sent a malformed message");
  }
  cluster::readNodesFile(host.written, false).checkInvariants();
}

std::string mutate(std::string input, Random& random) {
  if (input.empty() || random() % 2 == 0) return mutateBytes(input);
  const std::vector<std::string_view> messages = splitMessages(std::string_view(input).substr(1));
  const std::size_t place = random() % (messages.size() + 1);
  std::string mutated(1, random() % 4 == 0 ? static_cast<char>(random()) : input[0]);
  for (std::size_t i = 0; i <= messages.size(); ++i) {
    if (i == place) mutated += plausibleMessage(random);
    if (i < messages.size() && (i != place || random() % 2 == 0)) mutated += messages[i];
  }
  return mutated;
}

}  // namespace dictum::fuzz
