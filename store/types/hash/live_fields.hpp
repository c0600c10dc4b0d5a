#pragma once

#include <cassert>
#include <cstddef>
#include <vector>

#include "store/types/hash/field.hpp"
#include "store/types/hash/hash.hpp"

namespace dictum::store {

/// Picks fields at random from a hash that has deadlines, passing over the due ones. It has the interface of
/// a collection. Counting all live fields could take long, so it counts only up to the number wanted.
class LiveFields {
 public:
  /// `wanted` is how many different fields the caller needs. The hash must not change from here on.
  LiveFields(const Hash& hash, std::size_t wanted) : hash_(hash), chosen_(choose(wanted)) {}

  bool exists() const noexcept { return !chosen_.empty(); }
  /// As many as were wanted, or all if there are fewer.
  std::size_t size() const noexcept { return chosen_.size(); }

  void sample([[maybe_unused]] std::size_t count, auto visit) const {
    assert(count == size());
    for (const Field& field : chosen_) visit(field.name, field.value);
  }

  /// These two need a live field.
  void draw(auto visit) const { visit(chosen_.front().name, chosen_.front().value); }
  void drawWhile(auto visit) const {
    std::vector<Field> all;
    for (Field field = drawOne(all); visit(field.name, field.value);) field = drawOne(all);
  }

 private:
  /// `count` different live fields, or all if there are fewer. Every choice has the same chance.
  std::vector<Field> choose(std::size_t count) const;
  /// `all` starts out empty, and is filled with all live fields if drawing from the hash itself is slow.
  Field drawOne(std::vector<Field>& all) const;

  const Hash& hash_;
  std::vector<Field> chosen_;
};

}  // namespace dictum::store
