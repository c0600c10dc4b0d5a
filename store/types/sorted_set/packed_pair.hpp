#pragma once

#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "store/keyspace/name.hpp"
#include "store/text/number.hpp"
#include "store/types/sorted_set/order.hpp"

/// The small form of a sorted set is a run of pairs, in order: a member's head, a score's head, and the
/// member's text if it has any. With the heads side by side, a search learns a pair's length in one step.
///
/// A head stands for a number of some kind. A first byte below 192 is that number itself, of kind 0. Any
/// other is `11kkkwww`, and `www + 1` bytes of a signed little-endian number of kind `kkk` follow.
///
/// | Kind   | Of a member            | Of a score                                 |
/// |--------|------------------------|--------------------------------------------|
/// | 0      | the length of its text | an integer                                 |
/// | 1      | an integer; no text    | tenths                                     |
/// | 2 to 6 |                        | hundredths, and so on                      |
/// | 7      |                        | the bytes of the double, in reverse order  |
namespace dictum::store::packed_pair {

struct Head {
  static constexpr unsigned firstLongTag = 192;
  static constexpr unsigned textKind = 0;
  static constexpr unsigned integerKind = 1;
  static constexpr unsigned doubleKind = 7;
  static constexpr std::array<double, doubleKind> scales = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6};

  static Head ofMember(std::string_view member) noexcept;
  /// The sign of a zero is lost, as it is in Redis's small sorted sets.
  static Head ofScore(double score) noexcept;

  /// The bytes of the head that starts at `at`.
  static std::size_t sizeAt(const char* at) noexcept {
    const auto tag = static_cast<std::uint8_t>(*at);
    return tag < firstLongTag ? 1 : 2 + (tag & 7U);
  }

  static Head read(const char* at) noexcept {
    const auto tag = static_cast<std::uint8_t>(*at);
    if (tag < firstLongTag) return {0, tag};
    return {tag >> 3U & 7U, readNumber(at + 1, (tag & 7U) + 1)};
  }

  /// Reads one to eight bytes with loads that may overlap, which needs no loop and stays within them.
  static std::int64_t readNumber(const char* at, unsigned width) noexcept {
    const auto load = [at]<class Word>(unsigned offset, Word word) {
      std::memcpy(&word, at + offset, sizeof word);
      return std::uint64_t{word} << 8 * offset;
    };
    constexpr std::uint8_t one = 0;
    constexpr std::uint32_t four = 0;
    const std::uint64_t bits = width >= 4 ? load(0, four) | load(width - 4, four)
                                          : load(0, one) | load(width / 2, one) | load(width - 1, one);
    const unsigned unused = 64 - 8 * width;
    return static_cast<std::int64_t>(bits << unused) >> unused;
  }

  std::size_t size() const noexcept;
  /// Returns the end of what it wrote.
  char* write(char* out) const noexcept;

  /// How many bytes of text follow a member's head.
  std::size_t textSize() const noexcept { return kind == textKind ? static_cast<std::size_t>(number) : 0; }
  double score() const noexcept {
    if (kind == doubleKind) return std::bit_cast<double>(__builtin_bswap64(number));
    return kind == 0 ? static_cast<double>(number) : static_cast<double>(number) / scales[kind];
  }

  bool operator==(const Head&) const noexcept = default;

  unsigned kind;
  std::int64_t number;
};

/// A view of one packed pair.
class View {
 public:
  explicit View(const char* at) noexcept
      : begin_(at), score_(at + 1), textSize_(static_cast<std::uint8_t>(*at)) {
    if (textSize_ >= Head::firstLongTag) [[unlikely]] {
      score_ = at + Head::sizeAt(at);
      textSize_ = Head::read(at).textSize();
    }
  }

  const char* begin() const noexcept { return begin_; }
  const char* end() const noexcept { return score_ + textSize_ + Head::sizeAt(score_); }
  double score() const noexcept { return Head::read(score_).score(); }

  /// `head` is that of `member`.
  bool holds(Head head, std::string_view member) const noexcept {
    if (head.kind == Head::integerKind || member.empty()) return Head::read(begin_) == head;
    if (textSize_ != member.size()) return false;
    // The last byte rules out most short texts in one step.
    return (textSize_ >= 8 || text().back() == member.back()) && sameBytes(text(), member);
  }

  /// Returns what `use` makes of the pair. The member's bytes last only for that call.
  auto decode(std::invocable<ScoredMember> auto&& use) const {
    const Head head = Head::read(begin_);
    if (head.kind == Head::textKind) return use(ScoredMember{text(), score()});
    return use(ScoredMember{IntegerText(head.number).view(), score()});
  }

 private:
  std::string_view text() const noexcept { return {score_ + Head::sizeAt(score_), textSize_}; }

  const char* begin_;
  const char* score_;
  std::size_t textSize_;
};

/// A pair that is about to be written.
class Encoded {
 public:
  explicit Encoded(ScoredMember value) noexcept
      : member_(Head::ofMember(value.member)),
        text_(value.member.substr(0, member_.textSize())),
        score_(Head::ofScore(value.score)) {}

  std::size_t size() const noexcept { return member_.size() + text_.size() + score_.size(); }
  void write(char* out) const noexcept { text_.copy(score_.write(member_.write(out)), text_.size()); }

 private:
  Head member_;
  std::string_view text_;
  Head score_;
};

}  // namespace dictum::store::packed_pair
