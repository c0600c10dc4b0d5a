#include "commands/tracking/tracking.hpp"

#include <cassert>
#include <utility>

#include "commands/core/dispatcher.hpp"
#include "commands/tracking/rows.hpp"

namespace dictum::commands {

Tracking::Tracking(CommandTable& table, Clients& clients, Dispatcher& dispatcher)
    : clients_(clients),
      dispatcher_(dispatcher),
      environment_(dispatcher.store().environment()),
      messenger_(clients, dispatcher),
      keys_(environment_.hasher),
      broadcasts_(messenger_),
      hiddenExpiry_(dispatcher.store(), [this](Key key) { keyLapsed(key); }),
      departedSlots_(
          keys_, [this](std::string_view key) { invalidateForReaders({key, environment_.hasher(key)}, 0); }) {
  table.add(Group::Connection, trackingRows(), this);
  clients.onReset([this](Client& client) { disable(client); });
}

void Tracking::enable(Client& client, const TrackingMode& wanted,
                      std::span<const std::string_view> prefixes) {
  TrackingMode mode = wanted;
  mode.on = true;
  mode.caching = client.tracking.caching;
  mode.reader = client.tracking.reader;
  if (!client.tracking.on) {
    if (mode.reader == 0 || readers_.contains(mode.reader)) mode.reader = unusedReaderId();
    readers_.insert(mode.reader, &client);
    setActive(true);
  }
  client.tracking = mode;
  for (const std::string_view prefix : prefixes) broadcasts_.listen(client, prefix);
  if (mode.broadcast && prefixes.empty()) broadcasts_.listen(client, "");
}

void Tracking::disable(Client& client) {
  if (!client.tracking.on) return;
  broadcasts_.forget(client);
  readers_.erase(client.tracking.reader);
  openJobs_.erase(client.tracking.reader);
  client.tracking = {.reader = client.tracking.reader};
  if (readers_.empty()) setActive(false);
}

void Tracking::setActive(bool active) {
  environment_.reportsChanges = active;
  dispatcher_.setTracker(active ? this : nullptr);
  if (active) return;
  keys_.clear();
  flushPending_ = false;
}

/// The numbers wrap around after four billion clients. A key may then still name an earlier holder, which
/// costs the new one a needless message.
ReaderId Tracking::unusedReaderId() noexcept {
  ++lastReader_;
  while (lastReader_ == 0 || readers_.contains(lastReader_)) ++lastReader_;
  return lastReader_;
}

void Tracking::afterCommand(Client& caller, const Request& request) {
  const Registered& command = *request.command;
  // A script has read what its own commands have.
  if (!command.has(ReadOnly) || command.has(RunsScript) || !caller.tracking.tracksReads()) return;
  const auto isPresent = [this](ReaderId reader) { return readers_.contains(reader); };
  command.keys.forEach(request.words.words(), [&](std::size_t position) {
    Key key = request.words[position];
    key.hash = key.hashedBy(environment_.hasher);
    if (keys_.add(key, caller.tracking.reader, isPresent) && overLimit()) evictOne();
  });
}

void Tracking::afterRequest(Client& client, const Registered* command) {
  sendPendingFlush();
  if (client.state == Client::State::Working || !openJobs_.empty()) [[unlikely]]
    followJob(client);
  TrackingMode& mode = client.tracking;
  mode.cachingInLastRequest = mode.caching;
  // CLIENT CACHING applies to the next command that is not CLIENT, or to a whole transaction.
  if (mode.caching && !client.transaction && (!command || !command->name.starts_with("client|")))
    mode.caching = false;
}

/// A job replies with the data of the instant when it began, and only then are its keys tracked. So what
/// happened in between without changing a key was reported too early for its client, and is reported again.
void Tracking::followJob(const Client& client) {
  if (!client.tracking.on || client.tracking.broadcast) return;
  if (client.state == Client::State::Working) {
    openJobs_.emplace(client.tracking.reader, OpenJob{environment_.now, {}});
  } else if (const auto ended = openJobs_.extract(client.tracking.reader)) {
    hiddenExpiry_.reportAgainSince(ended.mapped().start);
    departedSlots_.add(ended.mapped().departedSlots);
  }
}

void Tracking::beforeResuming(Client& client) {
  client.tracking.caching = client.tracking.cachingInLastRequest;
}

void Tracking::keyChanged(Key key) {
  const Client* const caller = dispatcher_.callerIfAny();
  const ClientId author = caller ? caller->id : 0;
  // As in Redis, a script's change is its caller's own in default mode, but not in BCAST mode.
  invalidate(key, author, dispatcher_.insideScript() ? 0 : author);
}

void Tracking::invalidate(Key key, ClientId author, ClientId broadcastAuthor) {
  assert(key.hash == environment_.hasher(key.bytes));
  if (broadcasts_.prefixCount() > 0) broadcasts_.noteChange(key.bytes, broadcastAuthor);
  invalidateForReaders(key, author);
}

void Tracking::invalidateForReaders(Key key, ClientId author) {
  if (const TrackedKey::Owned tracked = keys_.take(key)) tellReaders(*tracked, author);
}

void Tracking::tellReaders(const TrackedKey& key, ClientId author) {
  const std::string_view name = key.name();
  for (const ReaderId reader : key.readers()) {
    Client* const* const found = readers_.find(reader);
    if (!found) continue;
    Client& client = **found;
    const bool unwanted = client.tracking.broadcast || (client.tracking.noLoop && client.id == author);
    if (!unwanted) messenger_.invalidate(client, {&name, 1});
  }
}

void Tracking::keysReplaced() {
  keys_.clear();
  hiddenExpiry_.reset();
  if (std::exchange(flushPending_, true)) return;
  for (const auto& reader : readers_.entries()) messenger_.expectMessage(*reader.value);
}

void Tracking::invalidateSlots(const DepartedSlots::Slots& slots) noexcept {
  if (keys_.size() > 0) departedSlots_.add(slots);
  for (auto& [reader, job] : openJobs_) job.departedSlots |= slots;
}

void Tracking::sendPendingFlush() {
  if (!flushPending_) return;
  flushPending_ = false;
  for (const auto& reader : readers_.entries()) messenger_.invalidateAll(*reader.value);
}

void Tracking::sendPending() {
  if (readers_.empty()) return;
  sendPendingFlush();
  broadcasts_.sendPending();
}

bool Tracking::overLimit() const noexcept {
  return maxKeys_ != nullptr && *maxKeys_ > 0 && std::cmp_greater(keys_.size(), *maxKeys_);
}

void Tracking::evictOne() { tellReaders(*keys_.takeAny(environment_.random), 0); }

bool Tracking::doBackgroundWork() {
  constexpr std::size_t effort = 256;
  for (std::size_t evicted = 0; evicted < effort && overLimit(); ++evicted) evictOne();
  const bool sweeping = hiddenExpiry_.advance(effort);
  const bool scanning = departedSlots_.advance(effort);
  const bool freeing = keys_.freeRetired(effort);
  sendPending();
  return sweeping || scanning || freeing || overLimit();
}

}  // namespace dictum::commands
