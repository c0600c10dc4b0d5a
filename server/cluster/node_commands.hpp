#pragma once

#include <string_view>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/scripting/scripting.hpp"
#include "server/cluster/protocol_host.hpp"
#include "server/cluster/topology.hpp"
#include "server/config/cluster_settings.hpp"
#include "server/replication/replication.hpp"

namespace dictum::server {

/// The CLUSTER subcommands about nodes and who owns which slot. Their rows are in commands/cluster.
class NodeCommands {
 public:
  NodeCommands(const ClusterSettings& settings, ProtocolHost& host, const Replication& replication,
               commands::Scripting& scripting) noexcept
      : settings_(settings),
        host_(host),
        protocol_(host.protocol()),
        replication_(replication),
        scripting_(scripting) {}

  commands::Status run(commands::Call& call);

 private:
  using Call = commands::Call;
  using Status = commands::Status;

  Status info(Call& call);
  Status nodes(Call& call);
  Status slots(Call& call);
  Status shards(Call& call);
  Status links(Call& call);
  Status myId(Call& call);
  Status myShardId(Call& call);
  Status replicas(Call& call);
  Status countFailureReports(Call& call);

  Status meet(Call& call);
  Status forget(Call& call);
  Status replicate(Call& call);
  Status failover(Call& call);
  Status reset(Call& call);
  Status addSlots(Call& call);
  Status deleteSlots(Call& call);
  Status flushSlots(Call& call);
  Status setSlot(Call& call);
  Status bumpEpoch(Call& call);
  Status setConfigEpoch(Call& call);
  Status saveConfig(Call& call);

  TopologyView viewFor(const Call& call) const;
  std::vector<cluster::Slot> readSlots(Call& call, bool assigned) const;
  /// Carries out a change that the protocol has made, and replies with `status`.
  Status finish(Call& call, const cluster::Outcome& outcome, std::string_view status = "OK");

  const ClusterSettings& settings_;
  ProtocolHost& host_;
  cluster::Protocol& protocol_;
  const Replication& replication_;
  commands::Scripting& scripting_;
};

}  // namespace dictum::server
