#include "commands/core/transaction.hpp"

#include <algorithm>

#include "store/keyspace/database.hpp"

namespace dictum::commands {

void Transaction::add(const Request& request, std::uint32_t requestFlags) {
  queue.emplace_back(*request.command, request.words.words());
  for (const std::string_view word : request.words.words()) bytes += word.size() + sizeof(std::string);
  // The transaction is exempt from an obstacle only if all its commands are, and has any other flag of any.
  flags = (flags & requestFlags & exemptions) | ((flags | requestFlags) & ~exemptions);
}

void Watches::add(store::Database& database, Key key) {
  const auto [place, added] = seen_.try_emplace({&database, std::string(key.bytes)});
  if (added) place->second = {database.watched().watch(key.bytes), database.peek(key)->exists()};
}

bool Watches::broken() const {
  return std::ranges::any_of(seen_, [](const auto& watch) {
    const auto& [database, key] = watch.first;
    return database->watched().version(key) != watch.second.version ||
           (watch.second.existed && !database->peek(key)->exists());
  });
}

void Watches::clear() noexcept {
  for (const auto& [watched, seen] : seen_) watched.first->watched().unwatch(watched.second);
  seen_.clear();
}

}  // namespace dictum::commands
