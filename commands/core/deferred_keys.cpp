#include "commands/core/deferred_keys.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include "store/text/number.hpp"

namespace dictum::commands {

namespace {

/// Follows the SELECTs and SWAPDBs of a transaction that has not run yet, to tell where the keys that a later
/// request names are now.
class DatabaseForecast {
 public:
  DatabaseForecast(store::Store& store, const Client& client) noexcept
      : store_(store), selected_(client.database->index()) {}

  void follow(const Request& request) {
    const auto indexAt = [&](std::size_t at) {
      return store_.validIndex(store::parseInteger(request.words[at].bytes));
    };
    if (request.command->name == "select") {
      selected_ = indexAt(1).value_or(selected_);
    } else if (request.command->name == "swapdb" && indexAt(1) && indexAt(2)) {
      const int first = origin(*indexAt(1));
      origins_[*indexAt(1)] = origin(*indexAt(2));
      origins_[*indexAt(2)] = first;
    }
  }

  bool changesDeferredKey(const Request& request) const {
    const Registered& command = *request.command;
    if (!command.has(Write | MayReplicate)) return false;
    const auto deferredIn = [&](std::optional<int> database, std::size_t position) {
      return database && store_.database(origin(*database)).snapshotDefers(request.words[position]);
    };
    if (command.keys.databaseFinder)
      return std::ranges::any_of(command.keys.accesses(request.words.words()), [&](const auto& key) {
        return deferredIn(key.database ? store_.validIndex(key.database) : selected_, key.position);
      });
    // The snapshot hears of every key, so that it writes them all out next.
    bool deferred = false;
    command.keys.forEach(request.words.words(), [&](std::size_t position) {
      deferred = deferredIn(selected_, position) || deferred;
    });
    return deferred;
  }

 private:
  int origin(int index) const {
    const auto swapped = origins_.find(index);
    return swapped == origins_.end() ? index : swapped->second;
  }

  store::Store& store_;
  int selected_;
  /// For a database that will have been swapped, the one that holds its keys now.
  std::map<int, int> origins_;
};

}  // namespace

bool changesDeferredKey(store::Store& store, const Client& client, const Request& request) {
  return DatabaseForecast(store, client).changesDeferredKey(request);
}

bool changesDeferredKey(store::Store& store, const Client& client, const Transaction& transaction) {
  DatabaseForecast forecast(store, client);
  for (const SavedRequest& queued : transaction.queue) {
    if (forecast.changesDeferredKey(queued.request())) return true;
    forecast.follow(queued.request());
  }
  return false;
}

}  // namespace dictum::commands
