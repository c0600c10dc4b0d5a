#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "store/keyspace/database.hpp"
#include "store/types/hash/hash.hpp"

// The ways in which due hash fields are removed. All go through a write handle, so that a running snapshot
// and watchers learn of it, and the store's observer is told which fields went.

namespace dictum::store {

/// The rare part of the next function.
[[gnu::noinline]] void removeDueAmong(WriteHandle<Hash>& hash, std::span<const std::string_view> names,
                                      std::size_t step);

/// For a command that writes: removes those that are due of the fields that it names, which are every
/// `step`th of `names`. If no field is left, the key is then missing.
[[gnu::always_inline]] inline void expireNamedFields(WriteHandle<Hash>& hash,
                                                     std::span<const std::string_view> names,
                                                     std::size_t step = 1) {
  if (hash->hasDeadlines()) [[unlikely]]
    removeDueAmong(hash, names, step);
}

/// The same for a command that reads, and has finished with its handle. It does nothing while the store
/// removes no keys, in a job, or if it would have to wait for a snapshot or a job.
void expireNamedFields(Database& database, Key key, std::span<const std::string_view> names);

/// Reads a field for a command whose effect may be replayed, where a due field would not be hidden. So it
/// removes a due one first. Values that it has returned during the same command stay valid.
std::optional<std::string_view> readFieldForEffect(Database& database, Key key, std::string_view field);

/// For cron: removes due fields until it has looked at about `effort` of them. Returns whether more may be
/// due.
bool expireDueFields(Database& database, std::size_t effort);

}  // namespace dictum::store
