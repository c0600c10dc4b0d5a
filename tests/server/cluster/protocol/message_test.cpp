#include "server/cluster/protocol/message.hpp"

#include <gtest/gtest.h>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::server::cluster {

namespace {

using namespace std::string_literals;

constexpr std::string_view senderDigits = "bd88ff4d513d4d0aba4a092a2c194c0642dee751";
constexpr std::string_view otherDigits = "52ec580d8173b7d00a1d794be7c857561e6d9975";
constexpr std::size_t firstGossipAt = 2256;
constexpr std::size_t firstExtensionAt = firstGossipAt + 104;

std::string bigEndian(std::size_t value, std::size_t size) {
  std::string bytes;
  while (size-- > 0) bytes += static_cast<char>(value >> (8 * size));
  return bytes;
}

std::string zeroPadded(std::string_view text, std::size_t size) {
  return std::string(text) + std::string(size - text.size(), '\0');
}

std::string extensionBytes(std::size_t type, std::string_view data, std::size_t size) {
  return bigEndian(8 + size, 4) + bigEndian(type, 2) + bigEndian(0, 2) + zeroPadded(data, size);
}

/// As Redis 8.8 sends it from port 21000, when it owns slots 0 to 8 in epoch 1 of 3.
std::string redisMessage(std::size_t type, std::size_t gossip, std::size_t extensions,
                         const std::string& body) {
  return "RCmb" + bigEndian(firstGossipAt + body.size(), 4) + bigEndian(1, 2) + bigEndian(21000, 2) +
         bigEndian(type, 2) + bigEndian(gossip, 2) + bigEndian(3, 8) + bigEndian(1, 8) + bigEndian(77, 8) +
         std::string(senderDigits) + zeroPadded("\xff\x01", 2048) + zeroPadded("", 40 + 46) +
         bigEndian(extensions, 2) + zeroPadded("", 32) + "\x79\x18\x01\x11\x01\x04\0\0"s + body;
}

std::string redisPing(const std::vector<std::string>& extensions) {
  std::string body = std::string(otherDigits) + bigEndian(0, 4) + bigEndian(1798132691, 4) +
                     zeroPadded("127.0.0.1", 46) + "\x52\x0a\x79\x1a\x04\x02\0\0\0\0"s;
  for (const std::string& extension : extensions) body += extension;
  return redisMessage(0, 1, extensions.size(), body);
}

std::vector<std::string> sharedExtensions() {
  return {extensionBytes(0, "r.example", 16), extensionBytes(1, "rname", 8),
          extensionBytes(2, std::string(otherDigits) + bigEndian(59, 8), 48),
          extensionBytes(3, senderDigits, 40)};
}

Message decoded(std::string_view bytes) {
  Message message;
  EXPECT_EQ(decode(bytes, message), Decoded::Understood);
  return message;
}

Decoded verdictOn(std::string_view bytes) {
  Message message;
  return decode(bytes, message);
}

TEST(BusMessages, APingHasTheLayoutOfRedis) {
  const NodeId sender = *NodeId::parse(senderDigits);
  const NodeId other = *NodeId::parse(otherDigits);
  Message ping;
  ping.sender = sender;
  ping.currentEpoch = 3;
  ping.configEpoch = 1;
  ping.replicationOffset = 77;
  for (Slot slot = 0; slot <= 8; ++slot) ping.slots.add(slot);
  ping.address = {"", 21000, 0, 31000};
  ping.flags = flag::primary | flag::myself | flag::wantsReplicas;
  ping.clusterDown = ping.readsExtensions = true;
  ping.gossip = {
      {other, 0, 1798132691, {"127.0.0.1", 21002, 0, 31002}, flag::replica | flag::readsExtensions}};
  ping.extensions = Extensions{"r.example", "rname", {{other, 59}}, sender};

  const std::string bytes = redisPing(sharedExtensions());
  EXPECT_EQ(encode(ping), bytes);
  EXPECT_TRUE(decoded(bytes) == ping);
}

TEST(BusMessages, TheOtherTypesHaveTheLayoutOfRedis) {
  const std::string fail = redisMessage(3, 0, 0, std::string(otherDigits));
  const std::string publish = redisMessage(4, 0, 0, bigEndian(2, 4) + bigEndian(5, 4) + "chhello");
  const std::string update =
      redisMessage(7, 0, 0, bigEndian(9, 8) + std::string(otherDigits) + zeroPadded("\x02", 2048));
  const std::string light = "RCmb\0\0\0\x1f\0\x01\0\0\x80\x0a\0\0\0\0\0\x02\0\0\0\x05"s + "chhello";
  EXPECT_EQ(decoded(fail).subject.view(), otherDigits);
  EXPECT_EQ(decoded(publish).channel, "ch");
  EXPECT_EQ(decoded(update).subjectEpoch, 9U);
  EXPECT_EQ(decoded(update).subjectSlots.list(), std::vector<Slot>{1});
  EXPECT_EQ(decoded(light).type, MessageType::PublishShard);
  EXPECT_EQ(decoded(light).payload, "hello");
  for (const std::string& bytes :
       {fail, publish, update, light, redisMessage(5, 0, 0, ""), redisMessage(8, 0, 0, "")})
    EXPECT_EQ(encode(decoded(bytes)), bytes);
}

TEST(BusMessages, OpenSlotsTravelAsAModulesMessage) {
  const auto withPayload = [](const std::string& payload) {
    return redisMessage(9, 0, 0, "Dictum01" + bigEndian(payload.size(), 4) + '\0' + payload);
  };
  const std::string peer(otherDigits);
  const std::string bytes = withPayload(bigEndian(16383, 2) + '\1' + peer);
  const OpenSlot expected{16383, OpenSlot::State::Importing, *NodeId::parse(peer)};
  EXPECT_TRUE(decoded(bytes).openSlots == std::vector{expected});
  EXPECT_EQ(encode(decoded(bytes)), bytes);
  for (const std::string& bad : {bigEndian(16384, 2) + '\1' + peer, bigEndian(1, 2) + '\3' + peer, "short"s})
    EXPECT_EQ(verdictOn(withPayload(bad)), Decoded::Malformed);
}

TEST(BusMessages, WhatIsNotKnownIsSkipped) {
  std::vector<std::string> extensions = sharedExtensions();
  // Redis's secret, then Valkey's address for clients and its availability zone, then one of the future.
  extensions.insert(extensions.begin() + 1,
                    {extensionBytes(4, otherDigits, 40), extensionBytes(4, "10.0.0.1", 16),
                     extensionBytes(8, "az1", 8), extensionBytes(256, "", 0)});
  EXPECT_TRUE(decoded(redisPing(extensions)) == decoded(redisPing(sharedExtensions())));

  for (const std::size_t type : {9U, 11U, 256U, 0x8000U, 0x8009U})
    EXPECT_EQ(verdictOn(redisMessage(type, 0, 0, "anything")), Decoded::Skipped) << type;
  EXPECT_EQ(verdictOn(redisPing({}).replace(8, 2, bigEndian(2, 2))), Decoded::Skipped);
}

TEST(BusMessages, ANameThatWouldBreakNodesConfIsLeftOut) {
  const std::string bytes = redisPing({extensionBytes(0, "a b\nc", 8), extensionBytes(1, "x,y=z", 8)});
  EXPECT_TRUE(decoded(bytes).extensions == Extensions{});
}

TEST(BusMessages, ADamagedFieldIsRefused) {
  const struct {
    std::string_view what;
    std::size_t at;
    std::string bytes;
  } damages[] = {
      {"signature", 0, "GET "},
      {"length", 4, bigEndian(2256, 4)},
      {"more gossip than there is", 14, bigEndian(65535, 2)},
      {"less gossip than there is", 14, bigEndian(0, 2)},
      {"an epoch that would wrap", 16, "\xff"},
      {"sender", 40, "\n"},
      {"primary", 2128, "x"},
      {"its own primary", 2128, std::string(senderDigits)},
      {"an address without an end", 2168, std::string(46, '1')},
      {"an address with a space", 2168, "1 2"},
      {"more extensions than there are", 2214, bigEndian(5, 2)},
      {"fewer extensions than there are", 2214, bigEndian(3, 2)},
      {"node in gossip", firstGossipAt, "G"},
      {"address in gossip", firstGossipAt + 48, ","},
      {"an extension of no length", firstExtensionAt, bigEndian(0, 4)},
      {"an extension without padding", firstExtensionAt, bigEndian(23, 4)},
      {"an extension past the end", firstExtensionAt, bigEndian(0xfffffff8, 4)},
      {"a shard ID that is too short", firstExtensionAt + 4, bigEndian(3, 2)},
      {"a host name without an end", firstExtensionAt + 8, std::string(16, 'h')},
  };
  for (const auto& [what, at, bytes] : damages)
    EXPECT_EQ(verdictOn(redisPing(sharedExtensions()).replace(at, bytes.size(), bytes)), Decoded::Malformed)
        << what;
}

TEST(BusMessages, ABodyOfTheWrongLengthIsRefused) {
  const std::string whole = redisPing(sharedExtensions());
  for (std::size_t size = 8; size < whole.size(); size += size < firstGossipAt ? 8 : 1)
    EXPECT_EQ(verdictOn(whole.substr(0, size).replace(4, 4, bigEndian(size, 4))), Decoded::Malformed) << size;
  for (const std::size_t type : {3U, 4U, 5U, 6U, 7U, 8U, 10U})
    EXPECT_EQ(verdictOn(redisMessage(type, 0, 0, std::string(8, '\xff') + "x")), Decoded::Malformed) << type;
}

TEST(BusMessages, OnlyAPublishedMessageMayBeHuge) {
  const std::string huge = bigEndian(500'000'000, 4);
  EXPECT_FALSE(messageLength(redisPing({}).replace(4, 4, huge)));
  EXPECT_EQ(messageLength(redisMessage(4, 0, 0, "").replace(4, 4, huge)), 500'000'000U);
  EXPECT_FALSE(messageLength(redisMessage(4, 0, 0, "").replace(4, 4, bigEndian(0xffffffff, 4))));
}

TEST(SlotSets, RangesJoinAcrossWords) {
  const std::vector<SlotRange> ranges = {{0, 0}, {2, 63}, {65, 200}, {255, 256}, {16320, 16383}};
  SlotSet set;
  for (const auto& [first, last] : ranges)
    for (Slot slot = first; slot <= last; ++slot) set.add(slot);
  EXPECT_EQ(set.ranges(), ranges);
  EXPECT_EQ(set.list().size(), 265U);
  EXPECT_TRUE(set.without(set).empty());
}

}  // namespace

}  // namespace dictum::server::cluster
