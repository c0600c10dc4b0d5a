#pragma once

#include <gtest/gtest.h>

#include <memory>
#include <optional>
#include <string>

#include "commands/engine.hpp"
#include "server/admin/debug_commands.hpp"
#include "server/persistence/persistence.hpp"
#include "server/replication/replication.hpp"
#include "tests/support/fake_files.hpp"
#include "tests/support/info.hpp"
#include "tests/support/local_engine.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

/// A server's persistence in this process, on a fake disk and a fake clock. The test plays the loop.
struct Machine {
  /// It has begun to load.
  Machine(FakeFiles& disk, server::Settings options)
      : settings(std::move(options)),
        persistence(settings, engine, cron, info, log, connections, snapshots, disk,
                    [this] { stopped = true; }) {
    persistence.apply(settings);
    persistence.start([this] { ready = true; });
  }

  void addReplication() {
    replication.emplace(settings, engine, cron, info, log, connections, snapshots, persistence);
    replication->apply(settings);
  }

  /// A request, and what the loop does before it sends the reply.
  Resp run(std::string_view line) {
    client.send(line);
    connections.prepareReplies();
    return client.receive();
  }
  std::string field(const std::string& name) { return infoField(client, name, "persistence"); }

  /// Does the chores until no load or save is under way.
  void settle() {
    ASSERT_TRUE(eventually([this] {
      do cron.doChores();
      while (cron.behind());
      return field("rdb_bgsave_in_progress") == "0";
    }));
  }

  server::Settings settings;
  LocalEngine local;
  commands::Engine& engine = local.engine();
  server::Logger log{"", server::LogLevel::Nothing};
  server::Connections connections{settings, engine.dispatcher(), engine.clients(),
                                  std::make_unique<server::PlainTransport>(), log};
  server::Cron cron{settings, engine.dispatcher()};
  server::Info info{engine.table()};
  server::DebugCommands debug{engine.table(), settings, cron};
  server::Snapshots snapshots{settings, engine.store(), engine.clients(), engine.scripting(), cron};
  server::Persistence persistence;
  std::optional<server::Replication> replication;
  LocalClient client = local.connect();
  bool ready = false;
  bool stopped = false;
};

class MachineTest : public testing::Test {
 protected:
  MachineTest() {
    settings.enableDebugCommand = server::Permission::Yes;
    restart();
  }

  /// Loses power, comes up again, and loads.
  void restart(FakeFiles::Loss loss = FakeFiles::Loss::AllUnsynced) {
    machine.reset();
    disk->restart(loss);
    machine = std::make_unique<Machine>(*disk, settings);
    machine->settle();
  }

  Resp run(std::string_view line) const { return machine->run(line); }
  std::string field(const std::string& name) const { return machine->field(name); }

  void pass(std::chrono::milliseconds time) const {
    machine->local.advance(time);
    machine->settle();
  }

  /// As CONFIG SET would, for the running machine.
  void applySettings() const {
    machine->persistence.apply(settings);
    machine->settings = settings;
  }

  server::Settings settings;
  std::unique_ptr<FakeFiles> disk = std::make_unique<FakeFiles>();
  std::unique_ptr<Machine> machine;
};

}  // namespace dictum::test
