#pragma once

#include "commands/core/call.hpp"
#include "store/types/geo/sphere.hpp"

/// Points and lengths as clients write and read them.
namespace dictum::commands::geo {

/// Reads `longitude latitude`, which must be on the map.
store::geo::Point readPoint(Call& call);
/// Reads `<M|KM|FT|MI>` as a number of metres.
double readUnit(Arguments& args);

void writePoint(protocol::Reply& reply, store::geo::Point point);
/// A bulk string with four decimals, in both protocol versions.
protocol::Replied writeDistance(protocol::Reply& reply, double distance);

}  // namespace dictum::commands::geo
