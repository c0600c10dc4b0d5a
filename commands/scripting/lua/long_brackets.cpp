#include "commands/scripting/lua/long_brackets.hpp"

#include <algorithm>
#include <cstddef>
#include <optional>

#include "store/text/concat.hpp"

namespace dictum::commands::scripting {

namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// The equals signs of the opening long bracket that the text starts with, if it starts with one.
std::optional<std::string_view> openingLevel(std::string_view text) {
  if (!text.starts_with('[')) return std::nullopt;
  const std::size_t end = text.find_first_not_of('=', 1);
  if (end == nowhere || text[end] != '[') return std::nullopt;
  return text.substr(1, end - 1);
}

std::size_t quotedLength(std::string_view text) {
  std::size_t at = 1;
  while (at < text.size() && text[at] != text.front()) at += text[at] == '\\' ? 2 : 1;
  return at + 1;
}

/// The length of the string or comment that the text starts with, or else 1. Of a long comment, it takes only
/// the dashes. The length exceeds the text if the end is missing.
std::size_t tokenLength(std::string_view text) {
  if (text.front() == '"' || text.front() == '\'') return quotedLength(text);
  if (text.starts_with("--")) return openingLevel(text.substr(2)) ? 2 : text.find_first_of("\r\n");
  const auto level = openingLevel(text);
  if (!level) return 1;
  const std::string closer = store::concat(']', *level, ']');
  return std::min(text.find(closer, closer.size()), text.size()) + closer.size();
}

/// More equals signs in a row than the text has, so that nothing in it can close the brackets.
std::string unusedLevel(std::string_view text) {
  std::size_t longest = 0;
  std::size_t run = 0;
  for (const char letter : text) {
    run = letter == '=' ? run + 1 : 0;
    longest = std::max(longest, run);
  }
  std::string level(longest + 1, '=');
  return level;
}

}  // namespace

std::string withoutNestedBrackets(std::string_view source) {
  std::string rewritten;
  while (!source.empty()) {
    const std::string_view token = source.substr(0, tokenLength(source));
    source.remove_prefix(token.size());
    if (!token.starts_with("[[") || token.find("[[", 2) == nowhere) {
      rewritten += token;
      continue;
    }
    const bool closed = token.ends_with("]]");
    const std::string_view text = token.substr(2, token.size() - (closed ? 4 : 2));
    const std::string level = unusedLevel(text);
    rewritten += store::concat('[', level, '[', text);
    if (closed) rewritten += store::concat(']', level, ']');
  }
  return rewritten;
}

}  // namespace dictum::commands::scripting
