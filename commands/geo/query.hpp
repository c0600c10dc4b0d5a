#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "commands/core/call.hpp"
#include "store/types/geo/sphere.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::geo {

/// The spellings of a search. The first two give the centre and a radius by position, and the last by
/// keywords.
enum class Form : std::uint8_t { AroundPoint, AroundMember, Search };

enum class Order : std::uint8_t { AsFound, NearestFirst, FarthestFirst };

/// What a search asks for, however it was spelt.
struct Query {
  /// How many details come with each member.
  std::size_t details() const noexcept { return int{withDistance} + int{withHash} + int{withPoint}; }

  store::geo::Area area;
  /// The metres in the unit of the request, which is that of the reply too.
  double unit = 1;
  Order order = Order::AsFound;
  std::optional<std::size_t> count;
  /// Whether the first `count` that are found will do.
  bool any = false;
  bool withDistance = false;
  bool withHash = false;
  bool withPoint = false;
  std::optional<Key> destination;
  bool storesDistance = false;
};

/// Reads all that follows the key of `source`, and leaves any error in `call.args`. `destination` is a key
/// that came before that one.
Query readQuery(Call& call, Form form, const store::SortedSet& source, std::optional<Key> destination);

}  // namespace dictum::commands::geo
