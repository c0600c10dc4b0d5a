#include "tests/differential/cluster/cluster_node.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <csignal>
#include <stdexcept>

#include "tests/support/info.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

ClusterNode::ClusterNode(Server::Kind kind, const Words& arguments)
    : kind_(kind),
      command_(wordsOf("--bind 127.0.0.1 --save '' --repl-diskless-sync-delay 0 --cluster-enabled yes "
                       "--cluster-ping-interval 100 --cluster-allow-replica-migration no "
                       "--cluster-replica-validity-factor 0")) {
  command_.insert(command_.begin(), serverProgram(kind));
  command_.insert(command_.end(),
                  {"--port", std::to_string(port()), "--cluster-port", std::to_string(busPort()), "--dir",
                   folder_.path(), "--cluster-node-timeout", std::to_string(longNodeTimeoutMs)});
  command_.insert(command_.end(), arguments.begin(), arguments.end());
  if (std::ranges::count(arguments, "--tls-cluster") > 0)
    command_.insert(command_.end(), {"--tls-port", std::to_string(tlsPort_.emplace().number())});
  start();
  id_ = run("CLUSTER MYID").text;
}

ClusterNode::~ClusterNode() {
  if (process_ && kind_ == Server::Kind::Dictum) stop();
}

std::string ClusterNode::log() const { return earlierLogs_ + (process_ ? process_->output() : ""); }

std::string ClusterNode::info(std::string_view field) const {
  SocketClient client(port());
  return infoField(client, field, "replication stats");
}

bool ClusterNode::follows(const ClusterNode& primary) const {
  const Resp role = run("ROLE");
  return role.items.size() == 5 && role[2] == Integer(primary.portForPeers()) && role[3] == Bulk("connected");
}

void ClusterNode::stop() {
  const int exitCode = end(SIGTERM);
  if (kind_ != Server::Kind::Dictum) return;
  EXPECT_EQ(exitCode, 0) << log();
}

void ClusterNode::crash() { EXPECT_EQ(end(SIGKILL), 128 + SIGKILL) << log(); }

void ClusterNode::start() {
  process_.emplace(command_);
  const auto settled = [this] {
    return !process_->running() || contains(process_->output(), "Ready to accept connections");
  };
  if (!eventually(settled) || !process_->running())
    throw std::runtime_error("the node did not start:\n" + log());
}

void ClusterNode::freeze() {
  process_->signal(SIGSTOP);
  frozen_ = true;
}

void ClusterNode::thaw() {
  process_->signal(SIGCONT);
  frozen_ = false;
}

int ClusterNode::end(int signal) {
  process_->signal(signal);
  thaw();
  const int exitCode = process_->wait();
  earlierLogs_ = log();
  process_.reset();
  return exitCode;
}

}  // namespace dictum::test
