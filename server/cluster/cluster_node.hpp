#pragma once

#include <memory>

#include "server/config/settings.hpp"

namespace dictum::commands {
class Engine;
}

namespace dictum::server {

class ProtocolHost;
class Connections;
class Cron;
class EventLoop;
class Info;
class Logger;
class NodeCommands;
class Persistence;
class Replication;

/// This server as a node of Redis Cluster. It exists only with `cluster-enabled yes`, and connects the
/// cluster's parts with the rest of the server.
class ClusterNode {
 public:
  /// Reads `nodes.conf`, takes the role that it names, and listens on the bus. Throws if it cannot. The data
  /// is to be loaded afterwards.
  ClusterNode(const Settings& settings, commands::Engine& engine, EventLoop& loop, Cron& cron, Info& info,
              Logger& logger, Connections& connections, Persistence& persistence, Replication& replication);
  ~ClusterNode();

  /// Takes up options that are about to hold.
  void apply(const Settings& wanted);
  /// For when start-up has loaded the data: sees to it that every key is in a slot that the node answers for.
  void adoptLoadedKeys();
  /// For a long script, during which no chore runs.
  void serveBus();
  /// For when the loop has ended.
  void saveAtExit();

 private:
  void report(Info& info);

  commands::Engine& engine_;
  Logger& logger_;
  std::unique_ptr<ProtocolHost> host_;
  std::unique_ptr<NodeCommands> commands_;
};

}  // namespace dictum::server
