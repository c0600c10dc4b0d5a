#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "store/keyspace/pacer.hpp"

/// LZF, the compression of the RDB format. Compressed bytes are a series of these items:
///
///     000nnnnn, n + 1 bytes          a literal: those bytes
///     lllddddd dddddddd              a match: repeat l + 2 bytes from d + 1 bytes back, for l from 1 to 6
///     111ddddd llllllll dddddddd     the same for l + 9 bytes
///
/// So the compressed forms of two texts, one after the other, are a compressed form of both.
///
/// liblzf would not do for a job: it cannot pause in the middle of a text, and its table fills a fiber's
/// stack.
namespace dictum::store::rdb::lzf {

/// The room that `compress` needs for a text of that size.
constexpr std::size_t roomFor(std::size_t size) noexcept { return size + size / 16 + 64; }

/// Returns the size of the result, which may be longer than the text.
std::size_t compress(std::string_view text, char* room) noexcept;

/// The size of the text, found without expanding it. Nothing if the last item is cut short.
std::optional<std::size_t> expandedSize(std::string_view compressed, Pacer& pacer);

/// Returns whether the items are valid and fill `text` exactly. Any bytes are safe here.
[[nodiscard]] bool expand(std::string_view compressed, std::span<char> text, Pacer& pacer);

}  // namespace dictum::store::rdb::lzf
