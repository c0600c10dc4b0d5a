#pragma once

#include <cassert>
#include <cstddef>
#include <tuple>
#include <vector>

#include "store/keyspace/scratch.hpp"
#include "store/types/hash/hash.hpp"
#include "store/types/packed/record.hpp"

namespace dictum::store {

/// Picks fields at random from a hash that has deadlines, passing over the due ones. It has the interface of
/// a collection. Counting all live fields could take long, so it counts only up to the number wanted. In a
/// job it yields.
class LiveFields {
 public:
  /// About how many fields must be looked at to pick `count` live ones. It judges by a few draws.
  static std::size_t workOf(const Hash& hash, std::size_t count);

  /// `wanted` is how many different fields the caller needs. The hash must not change from here on.
  LiveFields(const Hash& hash, std::size_t wanted) : hash_(hash), chosen_(hash.environment()) {
    choose(wanted, *chosen_);
  }

  bool exists() const noexcept { return !chosen_->empty(); }
  /// As many as were wanted, or all if there are fewer.
  std::size_t size() const noexcept { return chosen_->size(); }

  void sample([[maybe_unused]] std::size_t count, auto visit) const {
    assert(count == size());
    for (const Record<2> record : *chosen_) std::apply(visit, record.texts());
  }

  /// These two need a live field.
  void draw(auto visit) const { std::apply(visit, chosen_->front().texts()); }
  void drawWhile(auto visit) const {
    Scratch<Records> all(hash_.environment());
    while (std::apply(visit, drawOne(*all).texts())) {
    }
  }

 private:
  /// In either timed form, a field starts with its name and value.
  using Records = std::vector<Record<2>>;

  /// Fills an empty `live` with `count` different live fields, or all if there are fewer. Every choice has
  /// the same chance.
  void choose(std::size_t count, Records& live) const;
  void collectAll(Records& live) const;
  /// `all` starts out empty, and is filled with all live fields if drawing from the hash itself is slow.
  Record<2> drawOne(Records& all) const;

  const Hash& hash_;
  Scratch<Records> chosen_;
};

}  // namespace dictum::store
