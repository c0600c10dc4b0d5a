#include "commands/engine.hpp"

#include "commands/access/access.hpp"
#include "commands/bitmaps/bitmaps.hpp"
#include "commands/client/client_commands.hpp"
#include "commands/cluster/cluster.hpp"
#include "commands/connection/connection.hpp"
#include "commands/diagnostics/diagnostics.hpp"
#include "commands/geo/geo.hpp"
#include "commands/hashes/hashes.hpp"
#include "commands/hyperloglog/hyperloglog.hpp"
#include "commands/introspection/introspection.hpp"
#include "commands/keys/keys.hpp"
#include "commands/lists/lists.hpp"
#include "commands/modules/modules.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "commands/scripting/scripting.hpp"
#include "commands/sets/sets.hpp"
#include "commands/sort/sort.hpp"
#include "commands/sorted_sets/sorted_sets.hpp"
#include "commands/streams/streams.hpp"
#include "commands/strings/strings.hpp"
#include "commands/tracking/tracking.hpp"
#include "commands/transactions/transactions.hpp"

namespace dictum::commands {

/// The families whose commands need more than a call brings, or keep state of their own.
struct Engine::Families {
  Families(CommandTable& table, Clients& clients, Dispatcher& dispatcher, store::Environment& environment)
      : access(table, clients, dispatcher),
        connection(table, clients, access),
        client(table, clients, dispatcher),
        tracking(table, clients, dispatcher),
        transactions(table, dispatcher),
        pubSub(table, clients, dispatcher, environment),
        scripting(table, dispatcher),
        diagnostics(table, clients, dispatcher),
        cluster(table, clients, dispatcher, pubSub) {}

  Access access;
  ConnectionCommands connection;
  ClientCommands client;
  Tracking tracking;
  Transactions transactions;
  PubSub pubSub;
  Scripting scripting;
  Diagnostics diagnostics;
  Cluster cluster;
};

Engine::Engine(const Clock& clock, int databases, SipHash hasher, std::uint64_t seed)
    : store_(databases, hasher, seed),
      dispatcher_(store_, table_, clients_, clock),
      families_(std::make_unique<Families>(table_, clients_, dispatcher_, store_.environment())) {
  store_.environment().observer = this;
  addStringCommands(table_);
  addKeyCommands(table_);
  addHashCommands(table_);
  addSetCommands(table_);
  addListCommands(table_);
  addSortedSetCommands(table_);
  addBitmapCommands(table_);
  addHyperLogLogCommands(table_);
  addGeoCommands(table_);
  addSortCommands(table_);
  addStreamCommands(table_);
  addModuleCommands(table_);
  addIntrospectionCommands(table_);
}

Engine::~Engine() = default;

Access& Engine::access() noexcept { return families_->access; }

Cluster& Engine::cluster() noexcept { return families_->cluster; }

Diagnostics& Engine::diagnostics() noexcept { return families_->diagnostics; }

PubSub& Engine::pubSub() noexcept { return families_->pubSub; }

Scripting& Engine::scripting() noexcept { return families_->scripting; }

Tracking& Engine::tracking() noexcept { return families_->tracking; }

void Engine::dropped(int database, std::string_view key) { dispatcher_.keyDropped(database, key); }

void Engine::fieldsDropped(int database, std::string_view key, std::span<const std::string> fields) {
  dispatcher_.fieldsDropped(database, key, fields);
}

void Engine::notify(int database, store::Event event, std::string_view key) {
  pubSub().notifyKeyspace(database, event, key);
}

void Engine::notifyFields(int database, store::Event event, std::string_view key, Words fields) {
  pubSub().notifyFields(database, event, key, fields);
}

void Engine::keyChanged(Key key) { tracking().keyChanged(key); }

void Engine::keyLapsed(Key key) { tracking().keyLapsed(key); }

void Engine::keysReplaced() { tracking().keysReplaced(); }

// A load outside a command starts with a flush, and nothing can be read until it ends. DEBUG RELOAD need not
// flush.
void Engine::keyLoaded() {
  if (dispatcher_.callerIfAny()) tracking().keysReplaced();
}

}  // namespace dictum::commands
