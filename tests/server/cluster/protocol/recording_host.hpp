#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "server/cluster/protocol/host.hpp"
#include "store/text/concat.hpp"

namespace dictum::server::cluster {

/// A host with no network, which notes what it is asked to do.
struct RecordingHost : Host {
  Millis now() const override { return time; }
  void log(Severity /*severity*/, std::string_view /*message*/) override {}

  void dial(LinkId link, const std::string& /*ip*/, std::uint16_t /*busPort*/) override {
    dialled.push_back(link);
  }
  void send(LinkId link, std::string_view message) override { sent.emplace_back(link, message); }
  void close(LinkId link) override { closed.push_back(link); }

  bool save(std::string_view text, bool sync) override {
    if (diskFails) return false;
    written = text;
    if (sync) synced = text;
    return true;
  }

  void becomePrimary() override { followed.reset(); }
  void becomeReplicaOf(const Node& primary) override { followed = primary.address; }
  bool canPauseWrites() const override { return !writeIsHalfDone; }
  void pauseWrites() override { paused = true; }
  void resumeWrites() override { paused = false; }
  std::uint64_t replicationOffset() const override { return offset; }
  std::optional<Millis> dataAge() const override {
    return replicatedAt ? std::optional(now() - *replicatedAt) : std::nullopt;
  }

  bool hasKeys() const override { return !slotsWithKeys.empty(); }
  bool hasKeysIn(Slot slot) const override { return slotsWithKeys.contains(slot); }

  void topologyChanged(const SlotSet& /*slots*/) override {}
  void slotsLost(const SlotSet& slots) override { slotsWithKeys = slotsWithKeys.without(slots); }
  void deliver(ChannelKind kind, std::string_view channel, std::string_view payload) override {
    delivered.push_back(store::concat(kind == ChannelKind::Shard ? "shard " : "", channel, ' ', payload));
  }

  Millis time = 1'700'000'000'000;
  std::vector<LinkId> dialled;
  std::vector<std::pair<LinkId, std::string>> sent;
  std::vector<LinkId> closed;
  bool diskFails = false;
  /// nodes.conf as a killed process leaves it, and as a power cut may.
  std::string written;
  std::string synced;
  std::optional<Address> followed;
  bool writeIsHalfDone = false;
  bool paused = false;
  std::uint64_t offset = 0;
  std::optional<Millis> replicatedAt;
  SlotSet slotsWithKeys;
  std::vector<std::string> delivered;
};

}  // namespace dictum::server::cluster
