#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "tests/support/node.hpp"
#include "tests/support/reserved_port.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

/// A real server in cluster mode, and one client of it.
class ClusterMember {
 public:
  explicit ClusterMember(Words arguments = {}, Server::Kind kind = Server::Kind::Dictum) {
    arguments.insert(arguments.end(), {"--cluster-enabled", "yes", "--cluster-port",
                                       std::to_string(busPort()), "--cluster-ping-interval", "100"});
    node_ = std::make_unique<Node>(arguments, kind);
    id_ = run("CLUSTER MYID").text;
  }

  Node& operator*() const noexcept { return *node_; }
  Node* operator->() const noexcept { return node_.get(); }
  Resp run(std::string_view line) const { return node_->run(line); }
  const std::string& id() const noexcept { return id_; }
  std::uint16_t busPort() const { return busPort_.number(); }
  Process& process() const noexcept { return node_->server().process(); }

  /// Waits until the reply has that text.
  [[nodiscard]] bool comesToReply(std::string_view request, std::string_view part) const {
    return eventually([&] { return contains(run(request).text, part); });
  }

  void ownAllSlots() const { EXPECT_EQ(run("CLUSTER ADDSLOTSRANGE 0 16383"), ok); }
  [[nodiscard]] bool comesUp() const { return comesToReply("CLUSTER INFO", "cluster_state:ok"); }

  /// Waits until each knows the other.
  [[nodiscard]] bool meets(const ClusterMember& other) const {
    return node_->runWords({"CLUSTER", "MEET", "127.0.0.1", std::to_string(other->port()),
                            std::to_string(other.busPort())}) == ok &&
           comesToReply("CLUSTER NODES", other.id()) && other.comesToReply("CLUSTER NODES", id());
  }

  /// Waits until it has the other's data, and the other knows it for its replica.
  [[nodiscard]] bool replicates(const ClusterMember& primary) const {
    return meets(primary) && run("CLUSTER REPLICATE " + primary.id()) == ok &&
           node_->catchesUpWith(*primary) && primary.comesToReply("CLUSTER NODES", "slave " + primary.id());
  }

 private:
  ReservedPort busPort_;
  std::unique_ptr<Node> node_;
  std::string id_;
};

}  // namespace dictum::test
