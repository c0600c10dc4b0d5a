// The layout of a message. Numbers are big-endian, and texts are padded with zeros.
//
//   prefix     "RCmb", length (4), version (2), port (2), type (2), count of gossip entries (2)
//   header     current epoch (8), config epoch (8), replication offset (8), sender (40), slots (2048),
//              primary (40), IP address (46), count of extensions (2), unused (30), other port (2), bus port
//              (2), flags (2), cluster state (1), message flags (3)
//   PING, PONG, MEET       gossip entries, then extensions
//   gossip entry           node (40), ping sent (4), pong received (4), IP address (46), port (2),
//                          bus port (2), flags (2), other port (2), unused (2)
//   extension              length (4), type (2), unused (2), data, padded to a multiple of 8
//   FAIL                   node (40)
//   UPDATE                 config epoch (8), node (40), slots (2048)
//   PUBLISH, PUBLISHSHARD  length of channel (4), length of payload (4), channel, payload
//   MODULE                 module (8), length of payload (4), type (1), payload
//   Dictum's payload       for each open slot: slot (2), state (1), node (40)
//
// A light message has the top bit of its type set, and no header.

#include "server/cluster/protocol/message.hpp"

#include <cassert>
#include <concepts>

#include "server/cluster/protocol/names.hpp"

namespace dictum::server::cluster {

namespace {

constexpr std::string_view signature = "RCmb";
constexpr std::uint16_t busVersion = 1;
constexpr std::uint16_t lightBit = 0x8000;
constexpr std::size_t fullHeaderSize = 2256;
constexpr std::size_t gossipEntrySize = 104;
constexpr std::size_t ipFieldSize = 46;
constexpr std::size_t unusedHeaderBytes = 30;
constexpr std::size_t extensionHeaderSize = 8;
constexpr std::size_t openSlotSize = 43;
/// Redis derives a module's number from its name, with the last ten bits 0. So no module has this one.
constexpr std::string_view dictumModule = "Dictum01";

/// Room for gossip about 65535 nodes. Only a client's or a module's message may be longer.
constexpr std::size_t maxControlMessageSize = std::size_t{8} << 20;
constexpr std::size_t maxMessageSize = std::size_t{2} << 30;

constexpr std::uint8_t pausedBit = 1;
constexpr std::uint8_t manualBit = 2;
constexpr std::uint8_t extensionsBit = 4;

enum class ExtensionType : std::uint8_t { Hostname, HumanName, Forgotten, Shard };

/// Reads fields in order. After the first fault it gives zeros, and `failed` tells.
class FieldReader {
 public:
  explicit FieldReader(std::string_view bytes) noexcept : rest_(bytes) {}

  bool failed() const noexcept { return failed_; }
  std::size_t remaining() const noexcept { return rest_.size(); }
  void require(bool condition) noexcept { failed_ = failed_ || !condition; }

  std::string_view bytes(std::size_t count) noexcept {
    require(count <= rest_.size());
    if (failed_) return {};
    const std::string_view field = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return field;
  }

  template <std::unsigned_integral Number>
  Number number() noexcept {
    std::uint64_t value = 0;
    for (const char byte : bytes(sizeof(Number))) value = value << 8 | static_cast<unsigned char>(byte);
    return static_cast<Number>(value);
  }

  Epoch epoch() noexcept {
    const auto value = number<Epoch>();
    require(value <= maxEpoch);
    return value;
  }

  std::string_view text(std::size_t fieldSize) noexcept {
    const std::string_view field = bytes(fieldSize);
    const std::size_t end = field.find('\0');
    require(end != std::string_view::npos);
    return field.substr(0, end);
  }

  std::string_view ip() noexcept {
    const std::string_view address = text(ipFieldSize);
    require(isValidIp(address));
    return address;
  }

  /// Nothing for a field of zeros.
  std::optional<NodeId> optionalId() noexcept {
    const std::string_view field = bytes(NodeId::length);
    const auto parsed = NodeId::parse(field);
    require(parsed || field.find_first_not_of('\0') == std::string_view::npos);
    return parsed;
  }

  NodeId id() noexcept {
    const auto parsed = optionalId();
    require(parsed.has_value());
    return parsed.value_or(NodeId());
  }

  SlotSet slots() noexcept {
    const std::string_view field = bytes(SlotSet::byteCount);
    return failed_ ? SlotSet() : SlotSet::fromBytes(field);
  }

 private:
  std::string_view rest_;
  bool failed_ = false;
};

struct Prefix {
  bool hasSignature = false;
  std::size_t length = 0;
  std::uint16_t version = 0;
  std::uint16_t port = 0;
  bool light = false;
  std::size_t type = 0;
  std::size_t gossipCount = 0;

  bool hasKnownType() const noexcept {
    return version == busVersion && type < messageTypeNames.size() && !is(MessageType::Module);
  }
  bool is(MessageType other) const noexcept { return type == static_cast<std::size_t>(other); }
};

Prefix readPrefix(FieldReader& in) {
  Prefix prefix;
  prefix.hasSignature = in.bytes(signature.size()) == signature;
  prefix.length = in.number<std::uint32_t>();
  prefix.version = in.number<std::uint16_t>();
  prefix.port = in.number<std::uint16_t>();
  const std::size_t type = in.number<std::uint16_t>();
  prefix.light = type >= lightBit;
  prefix.type = type % lightBit;
  prefix.gossipCount = in.number<std::uint16_t>();
  return prefix;
}

/// Returns the count of extensions.
std::size_t readHeader(FieldReader& in, Message& message) {
  message.currentEpoch = in.epoch();
  message.configEpoch = in.epoch();
  message.replicationOffset = in.number<std::uint64_t>();
  message.sender = in.id();
  message.slots = in.slots();
  message.primary = in.optionalId();
  in.require(message.primary != message.sender);
  message.address.ip = in.ip();
  const std::size_t extensionCount = in.number<std::uint16_t>();
  in.bytes(unusedHeaderBytes);
  message.address.otherPort = in.number<std::uint16_t>();
  message.address.busPort = in.number<std::uint16_t>();
  message.flags = in.number<std::uint16_t>();
  message.clusterDown = in.number<std::uint8_t>() != 0;
  const auto bits = in.number<std::uint8_t>();
  in.bytes(2);
  message.paused = (bits & pausedBit) != 0;
  message.manual = (bits & manualBit) != 0;
  message.readsExtensions = (bits & extensionsBit) != 0;
  return message.readsExtensions ? extensionCount : 0;
}

void readGossip(FieldReader& in, std::size_t count, std::vector<GossipEntry>& gossip) {
  in.require(count * gossipEntrySize <= in.remaining());
  if (in.failed()) return;
  gossip.resize(count);
  for (GossipEntry& entry : gossip) {
    entry.id = in.id();
    entry.pingSentSeconds = in.number<std::uint32_t>();
    entry.pongReceivedSeconds = in.number<std::uint32_t>();
    entry.address.ip = in.ip();
    entry.address.port = in.number<std::uint16_t>();
    entry.address.busPort = in.number<std::uint16_t>();
    entry.flags = in.number<std::uint16_t>();
    entry.address.otherPort = in.number<std::uint16_t>();
    in.bytes(2);
  }
}

void readExtension(FieldReader& in, Extensions& extensions) {
  const std::size_t length = in.number<std::uint32_t>();
  const auto type = in.number<std::uint16_t>();
  in.bytes(2);
  in.require(length >= extensionHeaderSize && length % 8 == 0);
  FieldReader data(in.bytes(length - extensionHeaderSize));
  if (in.failed() || type > static_cast<std::uint16_t>(ExtensionType::Shard)) return;

  switch (static_cast<ExtensionType>(type)) {
    case ExtensionType::Hostname:
      if (const auto name = data.text(data.remaining()); isValidHostname(name)) extensions.hostname = name;
      break;
    case ExtensionType::HumanName:
      if (const auto name = data.text(data.remaining()); isValidHumanName(name)) extensions.humanName = name;
      break;
    case ExtensionType::Forgotten:
      extensions.forgotten.push_back({data.id(), data.number<std::uint64_t>()});
      break;
    case ExtensionType::Shard: extensions.shard = data.id(); break;
  }
  in.require(!data.failed());
}

void readOpenSlots(FieldReader& in, std::vector<OpenSlot>& openSlots) {
  in.bytes(dictumModule.size());
  const std::size_t length = in.number<std::uint32_t>();
  in.require(in.number<std::uint8_t>() == 0);
  in.require(length == in.remaining() && length <= 2 * slotCount * openSlotSize);
  while (!in.failed() && in.remaining() > 0) {
    const auto slot = in.number<Slot>();
    const auto state = in.number<std::uint8_t>();
    const NodeId peer = in.id();
    in.require(slot < slotCount && state <= static_cast<std::uint8_t>(OpenSlot::State::Lost));
    if (!in.failed()) openSlots.push_back({slot, static_cast<OpenSlot::State>(state), peer});
  }
}

bool isFromDictumModule(const Prefix& prefix, std::string_view bytes) {
  return prefix.version == busVersion && prefix.is(MessageType::Module) && bytes.size() > fullHeaderSize &&
         bytes.substr(fullHeaderSize).starts_with(dictumModule);
}

void readBody(FieldReader& in, std::size_t gossipCount, std::size_t extensionCount, Message& message) {
  if (message.isHeartbeat()) {
    readGossip(in, gossipCount, message.gossip);
    if (extensionCount > 0) message.extensions = Extensions{};
    for (std::size_t i = 0; i < extensionCount && !in.failed(); ++i) readExtension(in, *message.extensions);
  } else if (message.isPublish()) {
    const auto channelSize = in.number<std::uint32_t>();
    const auto payloadSize = in.number<std::uint32_t>();
    message.channel = in.bytes(channelSize);
    message.payload = in.bytes(payloadSize);
  } else if (message.type == MessageType::Fail) {
    message.subject = in.id();
  } else if (message.type == MessageType::Update) {
    message.subjectEpoch = in.epoch();
    message.subject = in.id();
    message.subjectSlots = in.slots();
  } else if (message.type == MessageType::Module) {
    readOpenSlots(in, message.openSlots);
  }
}

template <std::unsigned_integral Number>
void putNumber(std::string& out, std::uint64_t value) {
  for (std::size_t i = sizeof(Number); i-- > 0;) out += static_cast<char>(value >> (8 * i));
}

void putPadded(std::string& out, std::string_view text, std::size_t fieldSize) {
  assert(text.size() <= fieldSize);
  out.append(text).append(fieldSize - text.size(), '\0');
}

struct EncodedExtensions {
  std::string bytes;
  std::size_t count = 0;

  void add(ExtensionType type, std::string_view data) {
    const std::size_t padded = (data.size() + 7) / 8 * 8;
    putNumber<std::uint32_t>(bytes, extensionHeaderSize + padded);
    putNumber<std::uint16_t>(bytes, static_cast<std::uint64_t>(type));
    putNumber<std::uint16_t>(bytes, 0);
    putPadded(bytes, data, padded);
    ++count;
  }
};

EncodedExtensions encodeExtensions(const Extensions& extensions) {
  EncodedExtensions encoded;
  if (!extensions.hostname.empty()) encoded.add(ExtensionType::Hostname, extensions.hostname + '\0');
  if (!extensions.humanName.empty()) encoded.add(ExtensionType::HumanName, extensions.humanName + '\0');
  for (const ForgottenNode& node : extensions.forgotten) {
    std::string data(node.id.view());
    putNumber<std::uint64_t>(data, node.banSeconds);
    encoded.add(ExtensionType::Forgotten, data);
  }
  if (extensions.shard) encoded.add(ExtensionType::Shard, extensions.shard->view());
  return encoded;
}

void putHeader(std::string& out, const Message& message, std::size_t extensionCount) {
  putNumber<Epoch>(out, message.currentEpoch);
  putNumber<Epoch>(out, message.configEpoch);
  putNumber<std::uint64_t>(out, message.replicationOffset);
  out += message.sender.view();
  out += message.slots.bytes();
  putPadded(out, message.primary ? message.primary->view() : "", NodeId::length);
  putPadded(out, message.address.ip, ipFieldSize);
  putNumber<std::uint16_t>(out, extensionCount);
  putPadded(out, "", unusedHeaderBytes);
  putNumber<std::uint16_t>(out, message.address.otherPort);
  putNumber<std::uint16_t>(out, message.address.busPort);
  putNumber<std::uint16_t>(out, message.flags);
  out += message.clusterDown ? '\1' : '\0';
  out += static_cast<char>((message.paused ? pausedBit : 0) | (message.manual ? manualBit : 0) |
                           (message.readsExtensions ? extensionsBit : 0));
  putPadded(out, "", 2);
  assert(out.size() == fullHeaderSize);
}

void putGossipEntry(std::string& out, const GossipEntry& entry) {
  out += entry.id.view();
  putNumber<std::uint32_t>(out, entry.pingSentSeconds);
  putNumber<std::uint32_t>(out, entry.pongReceivedSeconds);
  putPadded(out, entry.address.ip, ipFieldSize);
  putNumber<std::uint16_t>(out, entry.address.port);
  putNumber<std::uint16_t>(out, entry.address.busPort);
  putNumber<std::uint16_t>(out, entry.flags);
  putNumber<std::uint16_t>(out, entry.address.otherPort);
  putPadded(out, "", 2);
}

void putOpenSlots(std::string& out, const std::vector<OpenSlot>& openSlots) {
  out += dictumModule;
  putNumber<std::uint32_t>(out, openSlots.size() * openSlotSize);
  putNumber<std::uint8_t>(out, 0);
  for (const OpenSlot& open : openSlots) {
    putNumber<Slot>(out, open.slot);
    putNumber<std::uint8_t>(out, static_cast<std::uint64_t>(open.state));
    out += open.peer.view();
  }
}

void putBody(std::string& out, const Message& message) {
  if (message.isHeartbeat()) {
    for (const GossipEntry& entry : message.gossip) putGossipEntry(out, entry);
  } else if (message.isPublish()) {
    putNumber<std::uint32_t>(out, message.channel.size());
    putNumber<std::uint32_t>(out, message.payload.size());
    out.append(message.channel).append(message.payload);
  } else if (message.type == MessageType::Fail) {
    out += message.subject.view();
  } else if (message.type == MessageType::Update) {
    putNumber<Epoch>(out, message.subjectEpoch);
    out.append(message.subject.view()).append(message.subjectSlots.bytes());
  } else if (message.type == MessageType::Module) {
    putOpenSlots(out, message.openSlots);
  }
}

}  // namespace

std::optional<std::size_t> messageLength(std::string_view prefix) {
  FieldReader in(prefix);
  const Prefix fields = readPrefix(in);
  const bool control =
      fields.hasKnownType() && !fields.is(MessageType::Publish) && !fields.is(MessageType::PublishShard);
  const std::size_t least = fields.light || !fields.hasKnownType() ? messagePrefixSize : fullHeaderSize;
  const std::size_t most = control ? maxControlMessageSize : maxMessageSize;
  if (in.failed() || !fields.hasSignature || fields.length < least || fields.length > most)
    return std::nullopt;
  return fields.length;
}

Decoded decode(std::string_view bytes, Message& message) {
  if (messageLength(bytes) != bytes.size()) return Decoded::Malformed;
  FieldReader in(bytes);
  const Prefix prefix = readPrefix(in);
  if (!prefix.hasKnownType() && !isFromDictumModule(prefix, bytes)) return Decoded::Skipped;
  message.type = static_cast<MessageType>(prefix.type);
  message.light = prefix.light;
  if (message.light && !message.isPublish()) return Decoded::Skipped;

  std::size_t extensionCount = 0;
  if (!message.light) {
    message.address.port = prefix.port;
    extensionCount = readHeader(in, message);
  }
  readBody(in, prefix.gossipCount, extensionCount, message);
  return in.failed() || in.remaining() > 0 ? Decoded::Malformed : Decoded::Understood;
}

std::string encode(const Message& message) {
  assert(!message.extensions || (message.isHeartbeat() && message.readsExtensions));
  const EncodedExtensions extensions =
      message.extensions ? encodeExtensions(*message.extensions) : EncodedExtensions{};
  std::string out;
  out.reserve((message.light ? messagePrefixSize : fullHeaderSize) + message.gossip.size() * gossipEntrySize +
              extensions.bytes.size() + 8 + message.channel.size() + message.payload.size());
  putPadded(out, signature, signature.size() + 4);
  putNumber<std::uint16_t>(out, busVersion);
  putNumber<std::uint16_t>(out, message.light ? 0 : message.address.port);
  putNumber<std::uint16_t>(out, static_cast<std::uint64_t>(message.type) + (message.light ? lightBit : 0U));
  putNumber<std::uint16_t>(out, message.gossip.size());
  if (!message.light) putHeader(out, message, extensions.count);
  putBody(out, message);
  out += extensions.bytes;

  std::string length;
  putNumber<std::uint32_t>(length, out.size());
  out.replace(signature.size(), length.size(), length);
  return out;
}

}  // namespace dictum::server::cluster
