#include "store/text/glob.hpp"

#include <algorithm>
#include <optional>

#include "dict/hash.hpp"

namespace dictum::store {

namespace {

/// What is left of a pattern.
class GlobReader {
 public:
  GlobReader(std::string_view pattern, LetterCase letterCase) noexcept
      : rest_(pattern), letterCase_(letterCase) {}

  bool done() const noexcept { return rest_.empty(); }

  bool takeStars() noexcept {
    if (!rest_.starts_with('*')) return false;
    while (rest_.starts_with('*')) take();
    return true;
  }

  /// The first place from `at` on where what is left might match `text`; its size if there is none.
  std::size_t nextCandidate(std::string_view text, std::size_t at) const noexcept {
    if (letterCase_ == LetterCase::Ignored || isSpecial(rest_.front())) return at;
    return std::min(text.find(rest_.front(), at), text.size());
  }

  /// Takes the element that stands for one byte, and returns whether `byte` is such a one.
  bool takeElement(char byte) noexcept {
    if (done()) return false;
    const char first = take();
    if (first == '?') return true;
    if (first == '[') return takeClass(fold(byte));
    return fold(first == '\\' && !done() ? take() : first) == fold(byte);
  }

 private:
  static bool isSpecial(char byte) noexcept { return byte == '?' || byte == '[' || byte == '\\'; }

  char take() noexcept {
    const char byte = rest_.front();
    rest_.remove_prefix(1);
    return byte;
  }

  unsigned char fold(char byte) const noexcept {
    return static_cast<unsigned char>(letterCase_ == LetterCase::Ignored ? lowerAscii(byte) : byte);
  }

  /// A class that is left open ends with the pattern.
  bool takeClass(unsigned char byte) noexcept {
    const bool negated = rest_.starts_with('^');
    if (negated) take();
    bool found = false;
    while (!done()) {
      const char first = take();
      if (first == ']') break;
      if (first == '\\' && !done()) {
        found |= fold(take()) == byte;
      } else if (rest_.size() >= 2 && rest_.front() == '-') {
        take();
        const auto [low, high] = std::minmax({fold(first), fold(take())});
        found |= low <= byte && byte <= high;
      } else {
        found |= fold(first) == byte;
      }
    }
    return found != negated;
  }

  std::string_view rest_;
  LetterCase letterCase_;
};

}  // namespace

bool globMatches(std::string_view pattern, std::string_view text, LetterCase letterCase) noexcept {
  // Only the latest star is ever made to take more: whatever an earlier one could take, it can take too.
  GlobReader reader(pattern, letterCase);
  std::optional<GlobReader> afterStar;
  std::size_t starEnd = 0;
  for (std::size_t at = 0;;) {
    if (reader.takeStars()) {
      if (reader.done()) return true;
      afterStar = reader;
      at = starEnd = reader.nextCandidate(text, at);
    }
    if (at == text.size()) return reader.done();
    if (reader.takeElement(text[at++])) continue;
    if (!afterStar) return false;
    reader = *afterStar;
    at = starEnd = reader.nextCandidate(text, starEnd + 1);
  }
}

}  // namespace dictum::store
