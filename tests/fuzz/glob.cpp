// The matcher agrees with one that tries every way. An input is a pattern, a line end and a text.

#include "store/text/glob.hpp"

#include <algorithm>
#include <bitset>
#include <vector>

#include "tests/fuzz/support/target.hpp"

namespace dictum::fuzz {

namespace {

using store::LetterCase;
using ByteSet = std::bitset<256>;

class Reference {
 public:
  explicit Reference(LetterCase letterCase) : letterCase_(letterCase) {}

  bool matches(std::string_view pattern, std::string_view text) const {
    // For each length, whether the pattern so far matches that much of the text.
    std::vector<char> reached(text.size() + 1);
    reached.front() = 1;
    while (!pattern.empty()) {
      if (take(pattern, "*")) {
        std::fill(std::ranges::find(reached, 1), reached.end(), 1);
        continue;
      }
      const ByteSet bytes = takeElement(pattern);
      for (std::size_t length = text.size(); length > 0; --length)
        reached[length] = bytes[fold(text[length - 1])] ? reached[length - 1] : char{0};
      reached.front() = 0;
    }
    return reached.back() != 0;
  }

 private:
  static bool take(std::string_view& pattern, std::string_view start) {
    if (!pattern.starts_with(start)) return false;
    pattern.remove_prefix(start.size());
    return true;
  }

  unsigned fold(char byte) const {
    const bool lowered = letterCase_ == LetterCase::Ignored && byte >= 'A' && byte <= 'Z';
    return static_cast<unsigned char>(lowered ? byte - 'A' + 'a' : byte);
  }

  unsigned takeLiteral(std::string_view& pattern) const {
    if (pattern.size() > 1) take(pattern, "\\");
    const char byte = pattern.front();
    pattern.remove_prefix(1);
    return fold(byte);
  }

  ByteSet takeElement(std::string_view& pattern) const {
    ByteSet bytes;
    if (take(pattern, "?")) return ~bytes;
    if (!take(pattern, "[")) return bytes.set(takeLiteral(pattern));

    const bool negated = take(pattern, "^");
    while (!pattern.empty() && !take(pattern, "]")) {
      if (pattern.size() < 3 || pattern[0] == '\\' || pattern[1] != '-') {
        bytes.set(takeLiteral(pattern));
        continue;
      }
      const auto [low, high] = std::minmax({fold(pattern[0]), fold(pattern[2])});
      for (unsigned byte = low; byte <= high; ++byte) bytes.set(byte);
      pattern.remove_prefix(3);
    }
    return negated ? ~bytes : bytes;
  }

  LetterCase letterCase_;
};

}  // namespace

void tryInput(std::string_view input) {
  const std::size_t lineEnd = input.find('\n');
  if (lineEnd == std::string_view::npos) return;
  const std::vector<char> copy(input.begin(), input.begin() + lineEnd);
  const std::string_view pattern(copy.data(), copy.size());
  const std::string_view text = input.substr(lineEnd + 1);
  for (const LetterCase letterCase : {LetterCase::Matters, LetterCase::Ignored})
    check(store::globMatches(pattern, text, letterCase) == Reference(letterCase).matches(pattern, text),
          "the matcher and the reference disagree");
}

}  // namespace dictum::fuzz
