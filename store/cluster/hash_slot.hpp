#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace dictum::store {

/// One of the parts into which Redis Cluster divides all keys.
using HashSlot = std::uint16_t;
inline constexpr std::size_t hashSlotCount = 16384;

/// The slot of a key or a shard channel. Only its hash tag counts, if it has one: the bytes between the first
/// `{` and the next `}`, unless there are none.
HashSlot hashSlotOf(std::string_view key) noexcept;

/// The slot of every key that a glob pattern matches; nothing if they may lie in several.
std::optional<HashSlot> hashSlotOfPattern(std::string_view pattern) noexcept;

}  // namespace dictum::store
