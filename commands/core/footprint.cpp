#include "commands/core/footprint.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

namespace dictum::commands {

namespace {

std::optional<int> validDatabase(const store::Store& store, std::optional<std::int64_t> index) noexcept {
  if (!index || *index < 0 || *index >= store.databaseCount()) return std::nullopt;
  return static_cast<int>(*index);
}

bool replacesAnyDatabase(const Command& command) {
  constexpr std::array<std::string_view, 4> names = {"flushall", "swapdb", "debug|reload", "debug|loadaof"};
  return std::ranges::find(names, command.name) != names.end();
}

bool seesOnlyEntries(const Command& command) {
  constexpr std::array<std::string_view, 8> names = {"xlen", "xrange", "xrevrange", "xread",
                                                     "type", "exists", "ttl",       "pttl"};
  return std::ranges::find(names, command.name) != names.end();
}

std::pair<int, std::string_view> placeOf(const Footprint::Use& use) noexcept {
  return {use.database, use.key};
}

}  // namespace

Footprint::Footprint(const store::Store& store, int database, const Request& request,
                     std::vector<KeyShape> read)
    : database_(database), patterns_(std::move(read)) {
  add(store, database, request);
  sort();
}

Footprint::Footprint(const store::Store& store, int database, const Transaction& transaction)
    : database_(database) {
  for (const SavedRequest& queued : transaction.queue) {
    const Request request = queued.request();
    add(store, database, request);
    if (request.command->name == "select")
      database = validDatabase(store, store::parseInteger(request.words[1].bytes)).value_or(database);
  }
  sort();
}

Footprint::Footprint(int database, std::string_view key)
    : database_(database), keys_{{database, std::string(key), true}}, writes_(true) {}

void Footprint::add(const store::Store& store, int database, const Request& request) {
  const Registered& command = *request.command;
  replacesAll_ = replacesAll_ || replacesAnyDatabase(command);
  if (command.name == "flushdb") flushed_.push_back(database);
  writes_ = writes_ || command.has(Write);
  seesGroups_ = seesGroups_ || !seesOnlyEntries(command);
  for (const KeyPositions::Access& access : command.keys.accesses(request.words.words())) {
    const auto home = access.database ? validDatabase(store, access.database) : database;
    if (!home || (access.use & use::NotKey) != 0) continue;
    // XREADGROUP's row calls its keys read-only, as Redis's does, but it changes their groups.
    const bool written = (access.use & use::RO) == 0 || command.name == "xreadgroup";
    keys_.push_back({*home, std::string(request.words[access.position].bytes), written});
    writes_ = writes_ || written;
  }
}

void Footprint::sort() {
  // Of two uses of a key, the write comes first and is kept.
  std::ranges::sort(keys_, {}, [](const Use& use) { return std::pair(placeOf(use), !use.written); });
  keys_.erase(std::ranges::unique(keys_, {}, placeOf).begin(), keys_.end());
}

const Footprint::Use* Footprint::find(int database, std::string_view key) const noexcept {
  const std::pair place(database, key);
  const auto found = std::ranges::lower_bound(keys_, place, {}, placeOf);
  return found != keys_.end() && placeOf(*found) == place ? &*found : nullptr;
}

bool Footprint::covers(int database, std::string_view key) const noexcept {
  const auto matches = [key](const KeyShape& pattern) {
    return key.starts_with(pattern.prefix) && key.substr(pattern.prefix.size()).ends_with(pattern.suffix) &&
           (!pattern.slot || *pattern.slot == store::hashSlotOf(key));
  };
  return find(database, key) != nullptr || (database == database_ && std::ranges::any_of(patterns_, matches));
}

bool Footprint::writesTo(int database, std::string_view key) const noexcept {
  const Use* const use = find(database, key);
  return use != nullptr && use->written;
}

bool Footprint::replacesKeysOf(const Footprint& other) const noexcept {
  return replacesAll_ || std::ranges::any_of(flushed_, [&](int database) {
           return database == other.database_ ||
                  std::ranges::count(other.keys_, database, &Use::database) > 0;
         });
}

}  // namespace dictum::commands
