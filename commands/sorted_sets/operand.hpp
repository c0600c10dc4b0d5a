#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <variant>

#include "store/keyspace/database.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/types/packed/names.hpp"
#include "store/types/set/set.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

using Hashes = std::span<const std::uint64_t>;

/// An input of a union, intersection or difference: a sorted set, or a plain set whose scores are all 1.
class Operand {
 public:
  /// Nothing if the key holds another type.
  static std::optional<Operand> read(store::Database& db, store::Key key) {
    const auto sorted = db.read<store::SortedSet>(key);
    if (sorted) return Operand(sorted);
    const auto plain = db.peek<store::Set>(key);
    return plain ? std::optional(Operand(plain)) : std::nullopt;
  }

  std::size_t size() const noexcept { return sorted() ? sorted()->size() : plain()->size(); }
  std::size_t memoryUsage() const noexcept { return entry() ? entry()->memoryUsage() : 0; }

  std::optional<double> score(store::Name member) const noexcept {
    if (sorted()) return sorted()->score(member);
    return plain()->contains(member) ? std::optional(1.0) : std::nullopt;
  }

  /// Prepares for calls of `score` with the names that have those hashes.
  void prefetch(Hashes hashes) const noexcept {
    const store::Object* large = object();
    if (!large) return;
    for (const std::uint64_t hash : hashes) large->prefetchBucket(hash);
    for (const std::uint64_t hash : hashes) large->prefetchMember(hash);
  }

  /// Visits each member and its score until `visit` returns false, for a caller that looks the members up
  /// elsewhere. A long walk hashes them in batches and shows each batch to `prepare` first, so that the cache
  /// misses of those look-ups can overlap.
  void forEachWhile(store::Environment& environment, std::invocable<Hashes> auto prepare,
                    std::predicate<store::Name, double> auto visit) const {
    constexpr std::size_t batchSize = store::names::batchSize;
    std::array<std::string_view, batchSize> members;
    std::array<double, batchSize> scores;
    std::array<std::uint64_t, batchSize> hashes;
    std::size_t filled = 0;
    const auto visitBatch = [&] {
      const std::size_t count = std::exchange(filled, 0);
      store::names::hashBatch(environment.hasher, {members.data(), count}, hashes.data(), nullptr);
      prepare(Hashes(hashes.data(), count));
      for (std::size_t index = 0; index < count; ++index)
        if (!visit(store::Name(members[index], hashes[index]), scores[index])) return false;
      return true;
    };

    // A small form decodes each member into a buffer that lasts only for the visit.
    std::size_t unbatched = object() ? batchSize : SIZE_MAX;
    const bool finished = walk([&](store::ScoredMember each) {
      const std::size_t extraSteps = each.member.size() / store::Pacer::bytesPerElement;
      environment.pacer.step(1 + extraSteps);
      if (unbatched > 0) {
        --unbatched;
        return visit(store::Name(each.member), each.score);
      }
      members[filled] = each.member;
      scores[filled] = each.score;
      return (++filled < batchSize && extraSteps == 0) || visitBatch();
    });
    if (finished && filled > 0) visitBatch();
  }

  /// Its index among the request's keys.
  std::size_t position = 0;
  double weight = 1;

 private:
  using Sorted = store::ReadHandle<store::SortedSet>;
  using Plain = store::ReadHandle<store::Set>;

  template <class T>
  explicit Operand(const store::ReadHandle<T>& value) noexcept : value_(value) {}

  bool walk(std::predicate<store::ScoredMember> auto visit) const {
    if (sorted()) return sorted()->forEachWhile({0, size()}, visit);
    return plain()->forEachWhile(
        [&](std::string_view member) { return visit(store::ScoredMember{member, 1}); });
  }

  const store::Entry* entry() const noexcept { return sorted() ? sorted()->entry() : plain()->entry(); }
  /// Null for a small or missing operand.
  const store::Object* object() const noexcept { return entry() ? entry()->object() : nullptr; }

  const store::SortedSet* sorted() const noexcept {
    const Sorted* handle = std::get_if<Sorted>(&value_);
    return handle ? &**handle : nullptr;
  }
  /// Only where it is not `sorted`.
  const Plain& plain() const noexcept { return *std::get_if<Plain>(&value_); }

  std::variant<Sorted, Plain> value_;
};

}  // namespace dictum::commands::sorted_sets
