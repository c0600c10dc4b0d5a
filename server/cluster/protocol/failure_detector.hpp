#pragma once

#include "server/cluster/protocol/heartbeats.hpp"

namespace dictum::server::cluster {

/// Suspects a node that does not answer (PFAIL), and declares it failed (FAIL) once most voters suspect it
/// too.
class FailureDetector {
 public:
  FailureDetector(Context& context, Bus& bus, Heartbeats& heartbeats)
      : context_(context), bus_(bus), heartbeats_(heartbeats) {}

  void tick();
  /// The node has answered a ping.
  void onPong(Node& node);
  void readGossip(const Node& sender, const Message& message);
  void onFail(const Node& sender, const Message& message);

  void broadcastFailure(const Node& node);

 private:
  void dropOldReports(Node& node) const;
  void failIfAgreed(Node& node);
  void setLiveness(Node& node, Liveness liveness);

  Context& context_;
  Bus& bus_;
  Heartbeats& heartbeats_;
};

}  // namespace dictum::server::cluster
