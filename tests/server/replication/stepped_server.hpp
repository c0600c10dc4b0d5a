#pragma once

#include <fcntl.h>
#include <poll.h>

#include <chrono>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>

#include "server/network/turn.hpp"
#include "tests/server/persistence/machine.hpp"
#include "tests/support/wire.hpp"

namespace dictum::test {

/// A server in this process whose turns and chores the test runs itself, so that a snapshot stands still for
/// as long as the test wants. The test also plays its primary.
class SteppedServer : public MachineTest {
 protected:
  SteppedServer() { boot(); }

  /// Loses power, and comes up again.
  void boot() {
    turn.reset();
    machine.reset();
    disk->restart();
    machine = std::make_unique<Machine>(*disk, settings);
    machine->addReplication();
    commands::Engine& engine = machine->engine;
    turn.emplace(machine->connections, engine.table(), engine.dispatcher(), engine.clients(),
                 machine->settings);
    machine->settle();
  }

  /// Serves the sockets, and does no chore.
  [[nodiscard]] bool turnUntil(const std::function<bool()>& done) {
    return eventually([&] {
      while (turn->run()) {
      }
      return done();
    });
  }
  [[nodiscard]] bool runUntil(const std::function<bool()>& done) {
    return turnUntil([&] {
      do {
        machine->cron.doChores();
        turn->run();
      } while (machine->cron.behind() && !done());
      return done();
    });
  }

  /// A client with a socket, whose requests run in the turns.
  Wire connect() const {
    const WireListener clients;
    Wire wire = Wire::to(clients.port());
    const int socket = ::fcntl(clients.accept().socket(), F_DUPFD_CLOEXEC, 0);
    ::fcntl(socket, F_SETFL, O_NONBLOCK);
    machine->connections.adopt(server::Descriptor(socket), {.descriptor = socket});
    return wire;
  }

  std::string info(const std::string& name) const { return infoField(machine->client, name, "default"); }
  bool anyPostponed() const { return machine->connections.anyPostponed(); }

  /// Makes a set `large`, and starts a snapshot that a write to it has to wait for.
  void startSnapshotOfLargeSet() const {
    ASSERT_EQ(run("EVAL \"for i = 1, 20000 do redis.call('SADD', 'large', 'm' .. i) end\" 0"), nil);
    ASSERT_EQ(run("BGSAVE"), Simple("Background saving started"));
  }

  static std::string stream(std::initializer_list<std::string_view> lines) {
    std::string bytes;
    for (const std::string_view line : lines) bytes += encodeRequest(wordsOf(line));
    return bytes;
  }

  /// A file with the key `k`, and without a checksum.
  static std::string snapshot(const std::string& before = "") {
    return "REDIS0010" + before + std::string("\x00\x01k\x01v\xff", 6) + std::string(8, '\0');
  }

  static bool readable(int socket) {
    pollfd polled{socket, POLLIN, 0};
    return ::poll(&polled, 1, 0) == 1;
  }

  /// Accepts the link, and returns when it has sent PSYNC.
  void acceptLink() {
    ASSERT_TRUE(runUntil([&] { return readable(listener.socket()); }));
    primary.emplace(listener.accept());
    std::string requests;
    std::size_t answered = 0;
    ASSERT_TRUE(runUntil([&] {
      if (readable(primary->socket())) requests += primary->receiveSome();
      const std::size_t last = requests.find("PSYNC");
      if (last != std::string::npos) psync = requests.substr(last);
      for (; last == std::string::npos && answered < requests.size(); ++answered)
        if (requests[answered] == '*') primary->sendBytes("+OK\r\n");
      return last != std::string::npos;
    }));
  }

  void sendFullSync(const std::string& file, const std::string& behind = "") {
    run("REPLICAOF 127.0.0.1 " + std::to_string(listener.port()));
    acceptLink();
    primary->sendBytes("+FULLRESYNC " + id + " 1000\r\n$" + std::to_string(file.size()) + "\r\n" + file +
                       behind);
  }

  void syncWith(const std::string& file) {
    sendFullSync(file);
    ASSERT_TRUE(runUntil([&] { return info("master_link_status") == "up"; }));
  }

  const std::string id = std::string(40, 'a');
  WireListener listener;
  std::optional<Wire> primary;
  /// The latest PSYNC, as it came.
  std::string psync;
  std::optional<server::Turn> turn;
};

}  // namespace dictum::test
