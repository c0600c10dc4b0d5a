#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error geoUnit{"ERR unsupported unit provided. please use M, KM, FT, MI"};
inline constexpr Error geoNoSuchMember{"ERR could not decode requested zset member"};
inline constexpr Error geoRadiusNotNumber{"ERR need numeric radius"};
inline constexpr Error geoWidthNotNumber{"ERR need numeric width"};
inline constexpr Error geoHeightNotNumber{"ERR need numeric height"};
inline constexpr Error geoRadiusNegative{"ERR radius cannot be negative"};
inline constexpr Error geoBoxNegative{"ERR height or width cannot be negative"};
inline constexpr Error geoVertexCountInvalid{"ERR invalid number of vertices"};
inline constexpr Error geoTooFewVertices{"ERR GEOSEARCH BYPOLYGON must have at least 3 vertices"};
inline constexpr Error geoAnyNeedsCount{"ERR the ANY argument requires COUNT argument"};

}  // namespace dictum::commands::errors
