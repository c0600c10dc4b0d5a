#include "commands/core/footprint.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

namespace dictum::commands {

namespace {

bool replacesAnyDatabase(const Command& command) {
  constexpr std::array<std::string_view, 4> names = {"flushall", "swapdb", "debug|reload", "debug|loadaof"};
  return std::ranges::find(names, command.name) != names.end();
}

bool seesOnlyEntries(const Command& command) {
  constexpr std::array<std::string_view, 8> names = {"xlen", "xrange", "xrevrange", "xread",
                                                     "type", "exists", "ttl",       "pttl"};
  return std::ranges::find(names, command.name) != names.end();
}

/// Calls `visit` with the database of each of the request's keys, the key, and whether it is written.
void forEachKey(const store::Store& store, int selected, const Request& request, auto visit) {
  const Registered& command = *request.command;
  for (const KeyPositions::Access& access : command.keys.accesses(request.words.words())) {
    const auto database = access.database ? store.validIndex(access.database) : selected;
    if (!database || (access.use & use::NotKey) != 0) continue;
    visit(*database, request.words[access.position],
          (access.use & use::RO) == 0 || command.has(WritesReadKeys));
  }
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
      database = store.validIndex(store::parseInteger(request.words[1].bytes)).value_or(database);
  }
  sort();
}

Footprint::Footprint(int database, std::string_view key)
    : database_(database), keys_{{database, std::string(key), true}}, writes_(true) {}

std::optional<Footprint> Footprint::of(const store::Store& store, const Client& client,
                                       const Request& request) {
  const int database = client.database->index();
  if (!client.transaction) return Footprint(store, database, request);
  if (isExec(request)) return Footprint(store, database, *client.transaction);
  return std::nullopt;
}

void Footprint::add(const store::Store& store, int database, const Request& request) {
  const Registered& command = *request.command;
  replacesAll_ = replacesAll_ || replacesAnyDatabase(command);
  if (command.name == "flushdb") flushed_.push_back(database);
  writes_ = writes_ || command.has(Write);
  seesGroups_ = seesGroups_ || !seesOnlyEntries(command);
  forEachKey(store, database, request, [this](int home, Key key, bool written) {
    keys_.push_back({home, std::string(key.bytes), written});
    writes_ = writes_ || written;
  });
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

bool Footprint::usesDatabase(int database) const noexcept {
  return database == database_ || std::ranges::count(keys_, database, &Use::database) > 0;
}

bool Footprint::replacesKeysOf(const Footprint& other) const noexcept {
  return replacesAll_ ||
         std::ranges::any_of(flushed_, [&](int database) { return other.usesDatabase(database); });
}

bool Footprint::changesKeysOf(const Footprint& other) const noexcept {
  return replacesKeysOf(other) || std::ranges::any_of(keys_, [&](const Use& use) {
           return use.written && other.covers(use.database, use.key);
         });
}

void prepareWrittenKeys(store::Store& store, int database, const Request& request) {
  forEachKey(store, database, request, [&](int home, Key key, bool written) {
    if (written) store.database(home).prepareToWrite(key);
  });
}

}  // namespace dictum::commands
