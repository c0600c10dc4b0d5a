#include "server/network/barrier.hpp"

#include <algorithm>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "commands/core/jobs.hpp"
#include "dict/check.hpp"
#include "store/keyspace/saver.hpp"

namespace dictum::server {

namespace {

bool setsPrimary(const commands::Request& request) {
  return request.command->name == "replicaof" || request.command->name == "slaveof";
}

bool stopsOthers(const commands::Request& request) {
  const std::string_view name = request.command->name;
  return name == "client|kill" || name == "client|pause" || name == "failover" || name == "shutdown" ||
         setsPrimary(request);
}

/// Whether the request is an EXEC that would run a request which `matches`.
bool executesAny(const commands::Client& client, const commands::Request& request, auto matches) {
  return client.transaction && !client.transaction->failed && commands::isExec(request) &&
         std::ranges::any_of(client.transaction->queue,
                             [&](const commands::SavedRequest& queued) { return matches(queued.request()); });
}

/// Stands in for the snapshot while the gate looks at a request, and so learns which of the request's entries
/// the snapshot has yet to write.
struct OwedEntries final : store::Saver {
  bool defers(const store::Keyspace& home, store::Entry& entry) override {
    found.emplace_back(&home, &entry);
    return false;
  }
  void save(const store::Keyspace&, store::Entry&) override { refuseChange(); }
  void adopt(const store::Keyspace&, store::OwnedEntry) override { refuseChange(); }
  void adopt(store::Keyspace) override { refuseChange(); }
  static void refuseChange() { check(false, "the gate changes no entry"); }

  std::vector<std::pair<const store::Keyspace*, store::Entry*>> found;
};

}  // namespace

bool isBarrier(const commands::Client& client, const commands::Request& request) {
  return client.transaction ? executesAny(client, request, stopsOthers) : stopsOthers(request);
}

bool promotesInTransaction(const commands::Client& client, const commands::Request& request) {
  return executesAny(client, request, [](const commands::Request& queued) {
    return setsPrimary(queued) && commands::isKeyword(queued.words[1].bytes, "no") &&
           commands::isKeyword(queued.words[2].bytes, "one");
  });
}

void endDelay(commands::Dispatcher& dispatcher, const commands::Client& client,
              const commands::Request& request) {
  dispatcher.pause().set(commands::Pause::Purpose::Aof, commands::Pause::Scope::None);
  store::Environment& environment = dispatcher.store().environment();
  if (!dispatcher.pause().holdsBack(commands::Write)) dispatcher.jobs().interruptFor(client, request);
  if (!environment.saver) return;
  OwedEntries owed;
  store::Saver* const snapshot = std::exchange(environment.saver, &owed);
  std::ignore = dispatcher.gate().mustWait(client, request);
  environment.saver = snapshot;
  for (const auto& [home, entry] : owed.found)
    if (environment.owes(*entry)) snapshot->save(*home, *entry);
}

}  // namespace dictum::server
