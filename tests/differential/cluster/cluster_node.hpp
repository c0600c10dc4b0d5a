#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "tests/support/process.hpp"
#include "tests/support/reserved_port.hpp"

namespace dictum::test {

/// A server in cluster mode, whose ports and files outlast its process.
///
/// Its node timeout is a minute, so that a loaded machine causes no failover; a test shortens it while it
/// waits for one. It pings often all the same, so news spreads quickly.
class ClusterNode {
 public:
  static constexpr int longNodeTimeoutMs = 60'000;

  /// Starts it. `arguments` override the defaults. With `--tls-cluster` among them it gets a TLS port too.
  ClusterNode(Server::Kind kind, const Words& arguments);
  /// Dictum must stop cleanly.
  ~ClusterNode();

  const std::string& id() const noexcept { return id_; }
  std::uint16_t port() const { return port_.number(); }
  /// Where replicas and MIGRATE connect: its TLS port, if it has one.
  std::uint16_t portForPeers() const { return tlsPort_ ? tlsPort_->number() : port(); }
  std::uint16_t busPort() const { return busPort_.number(); }
  /// As redis-cli takes it.
  std::string address() const { return "127.0.0.1:" + std::to_string(port()); }
  /// Its `dir`.
  const std::string& folder() const noexcept { return folder_.path(); }
  /// Only while it has a process.
  pid_t processId() const { return process_->id(); }
  /// The logs of all its runs.
  std::string log() const;

  /// Each request has a connection of its own.
  Resp run(std::string_view line) const { return SocketClient(port()).run(line); }
  /// A field of INFO; empty if there is none.
  std::string info(std::string_view field) const;
  bool isPrimary() const { return info("role") == "master"; }
  /// Whether its link to that primary is up.
  bool follows(const ClusterNode& primary) const;

  /// Whether it has a process, and that is not frozen.
  bool isUp() const noexcept { return process_ && !frozen_; }
  /// With SIGTERM. Dictum must exit with 0.
  void stop();
  /// With SIGKILL. It must not have ended by itself.
  void crash();
  /// From its files, after `stop` or `crash`. Waits until it answers.
  void start();
  /// With SIGSTOP, so that to the others it is as silent as a node behind a broken network.
  void freeze();
  void thaw();

 private:
  /// Returns the exit code.
  int end(int signal);

  Server::Kind kind_;
  ReservedPort port_;
  ReservedPort busPort_;
  std::optional<ReservedPort> tlsPort_;
  TemporaryFolder folder_;
  Words command_;
  std::optional<Process> process_;
  bool frozen_ = false;
  std::string earlierLogs_;
  std::string id_;
};

}  // namespace dictum::test
