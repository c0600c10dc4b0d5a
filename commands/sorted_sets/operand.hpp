#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <string_view>
#include <variant>

#include "store/keyspace/database.hpp"
#include "store/types/set/set.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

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

  std::optional<double> score(std::string_view member) const noexcept {
    if (sorted()) return sorted()->score(member);
    return plain()->contains(member) ? std::optional(1.0) : std::nullopt;
  }

  void forEachWhile(std::predicate<store::ScoredMember> auto visit) const {
    if (sorted())
      sorted()->forEachWhile(visit);
    else
      plain()->forEachWhile([&](std::string_view member) { return visit(store::ScoredMember{member, 1}); });
  }

  void forEach(std::invocable<store::ScoredMember> auto visit) const {
    forEachWhile([&](store::ScoredMember each) {
      visit(each);
      return true;
    });
  }

  /// Its index among the request's keys.
  std::size_t position = 0;
  double weight = 1;

 private:
  using Sorted = store::ReadHandle<store::SortedSet>;
  using Plain = store::ReadHandle<store::Set>;

  template <class T>
  explicit Operand(const store::ReadHandle<T>& value) noexcept : value_(value) {}

  const store::SortedSet* sorted() const noexcept {
    const Sorted* handle = std::get_if<Sorted>(&value_);
    return handle ? &**handle : nullptr;
  }
  /// Only where it is not `sorted`.
  const Plain& plain() const noexcept { return *std::get_if<Plain>(&value_); }

  std::variant<Sorted, Plain> value_;
};

}  // namespace dictum::commands::sorted_sets
