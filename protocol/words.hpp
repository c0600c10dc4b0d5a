#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::protocol {

/// Splits a line into words, as inline requests and conf files have them. White space separates words.
/// In double quotes, `\n`, `\r`, `\t`, `\b`, `\a` and `\xHH` are bytes and a backslash before anything else
/// drops out; in single quotes only `\'` is special.
/// Returns nothing if a quote is left open, or closes in the middle of a word.
std::optional<std::vector<std::string>> splitWords(std::string_view line);

/// `text` in double quotes, in printable ASCII on one line, such that `splitWords` reads it back.
std::string quoted(std::string_view text);

}  // namespace dictum::protocol
