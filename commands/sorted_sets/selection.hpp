#pragma once

#include <cstdint>
#include <variant>

#include "commands/core/arguments.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

enum class By : std::uint8_t { Rank, Score, Lex };

/// The members between two bounds, as a client names them.
class Selection {
 public:
  /// The bounds are in the order in which `direction` meets them. If either is malformed, `args` fails.
  Selection(Arguments& args, By by, Bytes from, Bytes to, store::Direction direction);

  store::RankRange ranksIn(const store::SortedSet& set) const noexcept;
  /// Whether another server might select other members. It might for a range of names in a set whose scores
  /// differ, and for scores that are oddly spelt.
  bool mayDifferElsewhere(const store::SortedSet& set) const noexcept;

 private:
  /// Two ranks that both belong to the range, and count from the far end if negative.
  struct Indexes {
    std::int64_t first;
    std::int64_t last;
    store::Direction direction;
  };

  std::variant<Indexes, store::ScoreRange, store::LexRange> range_;
  Bytes from_;
  Bytes to_;
};

}  // namespace dictum::commands::sorted_sets
