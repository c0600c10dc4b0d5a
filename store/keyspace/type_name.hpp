#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "store/keyspace/entry.hpp"

namespace dictum::store {

/// What clients call each `Type`, in its order.
inline constexpr std::array<std::string_view, 6> typeNames = {"string", "list", "set",
                                                              "zset",   "hash", "stream"};

constexpr std::string_view nameOf(Type type) noexcept { return typeNames[static_cast<std::size_t>(type)]; }

}  // namespace dictum::store
