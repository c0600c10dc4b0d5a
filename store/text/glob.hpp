#pragma once

#include <cstdint>
#include <string_view>

namespace dictum::store {

enum class LetterCase : std::uint8_t { Matters, Ignored };

/// Matches with `*`, `?`, `[abc]`, `[a-c]`, `[^a]` and `\` before a byte that is meant as it is.
/// Takes at most the product of the two lengths in steps, and no stack.
bool globMatches(std::string_view pattern, std::string_view text,
                 LetterCase letterCase = LetterCase::Matters) noexcept;

}  // namespace dictum::store
