#include "protocol/request_parser.hpp"

#include <algorithm>
#include <charconv>
#include <cstring>
#include <limits>
#include <utility>

#include "protocol/words.hpp"

namespace dictum::protocol {

/// A position in a RESP array.
class RequestParser::Reader {
 public:
  enum class Line : std::uint8_t { Number, Partial, TooLong, Invalid };

  Reader(std::string_view input, std::size_t offset) noexcept
      : begin_(input.data()), at_(begin_ + offset), end_(begin_ + input.size()) {}

  std::size_t offset() const noexcept { return at_ - begin_; }
  std::size_t left() const noexcept { return end_ - at_; }
  char peek() const noexcept { return *at_; }
  bool lineEndsAt(std::size_t ahead) const noexcept { return std::memcmp(at_ + ahead, "\r\n", 2) == 0; }

  /// Reads a line of one marker byte and a number.
  [[gnu::always_inline]] Line readNumber(std::int64_t& number) noexcept {
    // Nearly every count and length has one or two digits.
    if (left() >= 5 && digit(1) < 10) [[likely]] {
      if (lineEndsAt(2)) return accept(digit(1), 4, number);
      if (digit(1) != 0 && digit(2) < 10 && lineEndsAt(3)) return accept(10 * digit(1) + digit(2), 5, number);
    }
    const AnyNumber line = readAnyNumber({at_, left()});
    return line.kind == Line::Number ? accept(line.value, line.length, number) : line.kind;
  }

  /// Takes `length` bytes and the line end behind them.
  std::string_view take(std::size_t length) noexcept {
    return {std::exchange(at_, at_ + length + 2), length};
  }

 private:
  struct AnyNumber {
    Line kind;
    std::uint32_t length = 0;
    std::int64_t value = 0;
  };

  unsigned digit(std::size_t ahead) const noexcept { return static_cast<unsigned>(at_[ahead] - '0'); }

  Line accept(std::int64_t value, std::size_t length, std::int64_t& number) noexcept {
    number = value;
    at_ += length;
    return Line::Number;
  }

  [[gnu::noinline]] static AnyNumber readAnyNumber(std::string_view rest) noexcept {
    const std::size_t lineEnd = rest.substr(0, maxLineBytes).find('\r');
    if (lineEnd == std::string_view::npos)
      return {rest.size() > maxLineBytes ? Line::TooLong : Line::Partial};
    if (lineEnd + 1 == rest.size()) return {Line::Partial};
    if (lineEnd < 2 || rest[lineEnd + 1] != '\n') return {Line::Invalid};

    const std::string_view text = rest.substr(1, lineEnd - 1);
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    const bool padded = text.size() > 1 && (text.starts_with('0') || text.starts_with("-0"));
    if (error != std::errc() || end != text.data() + text.size() || padded) return {Line::Invalid};
    return {Line::Number, static_cast<std::uint32_t>(lineEnd + 2), value};
  }

  const char* begin_;
  const char* at_;
  const char* end_;
};

/// Reads `count` bulk strings and hands each to `accept`; `detachedAt` finds those that lie elsewhere. Notes
/// how far it came if the input ends early.
[[gnu::always_inline]] inline RequestParser::Outcome RequestParser::readBulks(
    Reader& reader, std::int64_t count, auto detachedAt, std::size_t maxBulkBytes, auto accept) {
  for (; count > 0; --count) {
    const std::size_t start = reader.offset();
    std::int64_t length = 0;
    if (reader.left() > 0 && reader.peek() != '$') [[unlikely]] {
      unexpected_ = reader.peek();
      return refuse(nullptr);
    }
    const Reader::Line header = reader.readNumber(length);
    if (header == Reader::Line::TooLong) return refuse("too big bulk count string");
    if (header == Reader::Line::Invalid || static_cast<std::size_t>(length) > maxBulkBytes)
      return refuse("invalid bulk length");
    const DetachedArgument* const detached =
        header == Reader::Line::Number ? detachedAt(reader.offset()) : nullptr;
    if (detached) length = 0;
    if (header == Reader::Line::Partial || reader.left() < static_cast<std::size_t>(length) + 2)
        [[unlikely]] {
      awaitedLength_ = length;
      checked_ = start;
      argumentsLeft_ = count;
      return Outcome::Incomplete;
    }
    if (!reader.lineEndsAt(length)) return refuse("invalid CRLF in request");
    const std::string_view word = reader.take(length);
    accept(detached ? detached->bytes : word);
  }
  return Outcome::Complete;
}

RequestParser::Result RequestParser::parseArray(std::string_view input, auto detachedAt,
                                                std::size_t maxBulkBytes, ParsedWords& words) {
  // Any argument may become a key, whose length has 31 bits.
  maxBulkBytes = std::min<std::size_t>(maxBulkBytes, INT32_MAX);
  if (checked_ != 0) [[unlikely]] {
    Reader rest(input, std::exchange(checked_, 0));
    const Outcome outcome =
        readBulks(rest, argumentsLeft_, detachedAt, maxBulkBytes, [](std::string_view) {});
    if (outcome != Outcome::Complete) return {outcome};
  }

  Reader reader(input, 0);
  std::int64_t count = 0;
  const Reader::Line header = reader.readNumber(count);
  if (header == Reader::Line::Partial) return {Outcome::Incomplete};
  if (header == Reader::Line::TooLong) return {refuse("too big mbulk count string")};
  if (header == Reader::Line::Invalid || count > std::numeric_limits<std::int32_t>::max())
    return {refuse("invalid multibulk length")};

  const std::size_t before = words.views.size();
  const Outcome outcome = readBulks(reader, count, detachedAt, maxBulkBytes, [&](std::string_view word) {
    words.views.emplace_back(word.data(), word.size());
  });
  if (outcome != Outcome::Complete) [[unlikely]]
    words.views.resize(before);
  return {outcome, reader.offset()};
}

[[gnu::flatten]] RequestParser::Result RequestParser::parse(std::string_view input, std::size_t maxBulkBytes,
                                                            ParsedWords& words) {
  if (input.empty()) return {Outcome::Incomplete};
  if (input.front() != '*') return parseInline(input, words);
  return parseArray(
      input, [](std::size_t) -> const DetachedArgument* { return nullptr; }, maxBulkBytes, words);
}

RequestParser::Result RequestParser::parse(std::string_view input, std::span<const DetachedArgument> detached,
                                           std::size_t maxBulkBytes, ParsedWords& words) {
  const auto detachedAt = [detached](std::size_t offset) {
    const auto found = std::ranges::lower_bound(detached, offset, {}, &DetachedArgument::offset);
    return found != detached.end() && found->offset == offset ? &*found : nullptr;
  };
  return parseArray(input, detachedAt, maxBulkBytes, words);
}

std::optional<RequestParser::Awaited> RequestParser::awaitedArgument(std::string_view input) const noexcept {
  if (checked_ == 0 || awaitedLength_ == 0 || !input.starts_with('*')) return std::nullopt;
  return Awaited{input.find('\n', checked_) + 1, awaitedLength_};
}

RequestParser::Result RequestParser::parseInline(std::string_view input, ParsedWords& words) {
  const std::size_t lineEnd = input.substr(0, maxLineBytes + 2).find('\n', std::exchange(checked_, 0));
  if (lineEnd == std::string_view::npos) {
    if (input.size() > maxLineBytes + 1) return {refuse("too big inline request")};
    checked_ = input.size();
    return {Outcome::Incomplete};
  }
  auto split = splitWords(input.substr(0, lineEnd));
  if (!split) return {refuse("unbalanced quotes in request")};
  for (const std::string& word : words.unquoted.emplace_back(std::move(*split)))
    words.views.emplace_back(word);
  return {Outcome::Complete, lineEnd + 1};
}

RequestParser::Outcome RequestParser::refuse(const char* reason) noexcept {
  reason_ = reason;
  return Outcome::Malformed;
}

std::string RequestParser::error() const {
  const std::string prefix = "ERR Protocol error: ";
  return reason_ ? prefix + reason_ : prefix + "expected '$', got '" + unexpected_ + '\'';
}

}  // namespace dictum::protocol
