#include "protocol/words.hpp"

#include <charconv>
#include <cstdint>

namespace dictum::protocol {

namespace {

constexpr std::string_view escapeLetters = "nrtba";
constexpr std::string_view escapedBytes = "\n\r\t\b\a";

bool isSpace(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

char takeByte(std::string_view& rest) {
  const char byte = rest.front();
  rest.remove_prefix(1);
  return byte;
}

/// Takes what follows a backslash in double quotes, and returns the byte that it stands for.
char takeEscape(std::string_view& rest) {
  const char letter = takeByte(rest);
  if (std::uint8_t byte = 0; letter == 'x' && rest.size() >= 2 &&
                             std::from_chars(rest.data(), rest.data() + 2, byte, 16).ptr == rest.data() + 2) {
    rest.remove_prefix(2);
    return static_cast<char>(byte);
  }
  const std::size_t known = escapeLetters.find(letter);
  return known == std::string_view::npos ? letter : escapedBytes[known];
}

/// Takes the rest of a word whose opening `quote` is behind. Returns whether it is closed properly.
bool takeQuoted(std::string_view& rest, char quote, std::string& word) {
  while (!rest.empty()) {
    const char letter = takeByte(rest);
    if (letter == quote) return rest.empty() || isSpace(rest.front());
    const bool escapes = letter == '\\' && !rest.empty() && (quote == '"' || rest.front() == '\'');
    word += escapes ? takeEscape(rest) : letter;
  }
  return false;
}

bool takeWord(std::string_view& rest, std::string& word) {
  while (!rest.empty() && !isSpace(rest.front())) {
    const char letter = takeByte(rest);
    if (letter == '"' || letter == '\'') return takeQuoted(rest, letter, word);
    word += letter;
  }
  return true;
}

}  // namespace

std::optional<std::vector<std::string>> splitWords(std::string_view line) {
  std::vector<std::string> words;
  while (!line.empty()) {
    if (isSpace(line.front()))
      line.remove_prefix(1);
    else if (!takeWord(line, words.emplace_back()))
      return std::nullopt;
  }
  return words;
}

std::string quoted(std::string_view text) {
  constexpr std::string_view hexDigits = "0123456789abcdef";
  std::string result = "\"";
  for (const char letter : text) {
    const auto byte = static_cast<std::uint8_t>(letter);
    if (letter == '"' || letter == '\\')
      result += {'\\', letter};
    else if (const std::size_t known = escapedBytes.find(letter); known != std::string_view::npos)
      result += {'\\', escapeLetters[known]};
    else if (byte < ' ' || byte > '~')
      result += {'\\', 'x', hexDigits[byte / 16], hexDigits[byte % 16]};
    else
      result += letter;
  }
  return result += '"';
}

}  // namespace dictum::protocol
