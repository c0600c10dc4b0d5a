#include "commands/engine.hpp"

#include "commands/bitmaps/bitmaps.hpp"
#include "commands/geo/geo.hpp"
#include "commands/hashes/hashes.hpp"
#include "commands/hyperloglog/hyperloglog.hpp"
#include "commands/introspection/introspection.hpp"
#include "commands/keys/keys.hpp"
#include "commands/lists/lists.hpp"
#include "commands/sets/sets.hpp"
#include "commands/sort/sort.hpp"
#include "commands/sorted_sets/sorted_sets.hpp"
#include "commands/streams/streams.hpp"
#include "commands/strings/strings.hpp"

namespace dictum::commands {

Engine::Engine(const Clock& clock, int databases, SipHash hasher, std::uint64_t seed)
    : store_(databases, hasher, seed), dispatcher_(store_, table_, clients_, clock) {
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
  addIntrospectionCommands(table_);
}

Engine::~Engine() = default;

void Engine::connect(Client& client) {
  client.database = &store_.database(0);
  client.created = client.lastActive = store_.environment().now;
  clients_.add(client);
}

void Engine::dropped(int database, std::string_view key) { dispatcher_.keyDropped(database, key); }

void Engine::notify(int, store::Event, std::string_view) {}

}  // namespace dictum::commands
