#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "commands/core/clients.hpp"
#include "commands/core/clock.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::commands {

class Access;
class Cluster;
class Diagnostics;
class PubSub;
class Scripting;
class Tracking;

/// A store with every command that needs no server around it. It builds the parts and connects them; whoever
/// uses it takes the part that it needs.
class Engine : store::Observer {
 public:
  Engine(const Clock& clock, int databases, SipHash hasher, std::uint64_t seed);
  ~Engine() override;

  store::Store& store() noexcept { return store_; }
  CommandTable& table() noexcept { return table_; }
  Clients& clients() noexcept { return clients_; }
  Dispatcher& dispatcher() noexcept { return dispatcher_; }
  Access& access() noexcept;
  Cluster& cluster() noexcept;
  Diagnostics& diagnostics() noexcept;
  PubSub& pubSub() noexcept;
  Scripting& scripting() noexcept;
  Tracking& tracking() noexcept;

 private:
  struct Families;

  void dropped(int database, std::string_view key) override;
  void fieldsDropped(int database, std::string_view key, std::span<const std::string> fields) override;
  [[gnu::noinline]] void notify(int database, store::Event event, std::string_view key) override;
  void notifyFields(int database, store::Event event, std::string_view key, Words fields) override;
  void keyChanged(Key key) override;
  void keyLapsed(Key key) override;
  void keysReplaced() override;
  void keyLoaded() override;

  store::Store store_;
  CommandTable table_;
  Clients clients_;
  Dispatcher dispatcher_;
  std::unique_ptr<Families> families_;
};

}  // namespace dictum::commands
