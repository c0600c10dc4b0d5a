#pragma once

#include <string>
#include <string_view>

// Debian builds Lua to refuse a `[[` inside a string or comment in `[[ ]]`. In Redis it is ordinary text.
namespace dictum::commands::scripting {

/// Part of the message that such source gets.
inline constexpr std::string_view nestedBracketsError = "nesting of [[...]] is deprecated";

/// The same Lua program on the same lines, with those strings and comments in brackets such as `[=[ ]=]`.
std::string withoutNestedBrackets(std::string_view source);

}  // namespace dictum::commands::scripting
