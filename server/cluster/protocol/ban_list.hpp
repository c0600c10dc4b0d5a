#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "server/cluster/protocol/message.hpp"

namespace dictum::server::cluster {

/// The nodes that were forgotten a short while ago, and that gossip must not bring back.
class BanList {
 public:
  void ban(const NodeId& id, Millis until) { until_[id] = until; }
  bool contains(const NodeId& id) const { return until_.contains(id); }
  void clear() noexcept { until_.clear(); }

  void expire(Millis now) {
    std::erase_if(until_, [now](const auto& entry) { return entry.second <= now; });
  }

  /// For telling the others. The time left is rounded down, so that passing a ban on never prolongs it.
  std::vector<ForgottenNode> list(Millis now) const {
    std::vector<ForgottenNode> nodes;
    for (const auto& [id, until] : until_)
      if (const Millis seconds = (until - now) / 1000; seconds > 0 && nodes.size() < maxListed)
        nodes.push_back({id, static_cast<std::uint64_t>(seconds)});
    return nodes;
  }

 private:
  /// A message counts its extensions in 16 bits.
  static constexpr std::size_t maxListed = 10000;

  std::map<NodeId, Millis> until_;
};

}  // namespace dictum::server::cluster
