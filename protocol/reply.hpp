#pragma once

#include <charconv>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

#include "protocol/buffer.hpp"
#include "protocol/pieces.hpp"

namespace dictum::protocol {

enum class Version : std::uint8_t { Resp2 = 2, Resp3 = 3 };

/// What each way of replying returns, so that a command can end with `return reply.ok()`.
struct Replied {};

/// Appends replies to a buffer. Callers say what a value is; this picks its form for the protocol version.
/// The elements of an aggregate follow the call that announces it.
class Reply {
 public:
  /// A place in the output, where an aggregate starts whose length is not known yet.
  enum class Mark : std::size_t {};

  Reply(Buffer& output, Version version) noexcept : output_(&output), version_(version) {}

  Version version() const noexcept { return version_; }

  Replied ok() { return raw("+OK\r\n"); }
  /// In these two a line break becomes a space, so no text can forge a reply. An error starts with its code.
  Replied status(std::string_view text) { return line('+', text); }
  Replied error(std::string_view text) { return line('-', text); }

  /// A `bool` is 0 or 1.
  Replied integer(std::integral auto value) { return number(':', static_cast<std::int64_t>(value)); }
  Replied real(double value);
  /// A double that the caller has printed.
  Replied realText(std::string_view digits) { return resp3() ? line(',', digits) : bulk(digits); }
  Replied boolean(bool value) { return resp3() ? raw(value ? "#t\r\n" : "#f\r\n") : integer(value); }
  Replied bigNumber(std::string_view digits) { return resp3() ? line('(', digits) : bulk(digits); }
  Replied null() { return resp3() ? raw("_\r\n") : raw("$-1\r\n"); }
  Replied nullArray() { return resp3() ? raw("_\r\n") : raw("*-1\r\n"); }

  Replied bulk(std::string_view bytes) {
    if (bytes.size() > mostShortBytes || output_->room() < maxNumberLine + mostShortBytes + 2)
      return bulkOfAnySize(bytes);
    char* out = writeSmallNumber(output_->prepare(0), '$', bytes.size());
    output_->commit(endLine(writeShortBytes(out, bytes)));
    return {};
  }
  /// A bulk string without its bytes. Returns the offset in the output at which the sender must put them.
  std::size_t bulkFrame(std::size_t size) {
    aggregate('$', size);
    raw("\r\n");
    return output_->size() - 2;
  }
  /// The line that begins a bulk string. Its bytes and a line end follow through `raw`.
  void bulkHeader(std::size_t size) { aggregate('$', size); }
  /// As `bulk`, for output in `Pieces`: it appends a little at a time, so that no piece is large.
  Replied bulkInParts(std::string_view bytes);
  Replied bulkOrNull(std::optional<std::string_view> bytes) { return bytes ? bulk(*bytes) : null(); }
  /// The number's digits as a bulk string.
  Replied bulkNumber(std::integral auto value) {
    char digits[maxNumberLine];
    return bulk({digits, std::to_chars(digits, digits + sizeof digits, value).ptr});
  }
  /// Text for people to read as it is. `format` has three letters.
  Replied verbatim(std::string_view text, std::string_view format = "txt");

  Replied array(std::size_t length) { return aggregate('*', length); }
  Replied set(std::size_t length) { return aggregate(resp3() ? '~' : '*', length); }
  Replied push(std::size_t length) { return aggregate(resp3() ? '>' : '*', length); }
  Replied map(std::size_t pairs) { return resp3() ? aggregate('%', pairs) : array(2 * pairs); }
  /// A list of pairs, flat in RESP2 and nested in RESP3. Call `pair` before each.
  Replied pairs(std::size_t count) { return array(resp3() ? count : 2 * count); }
  void pair() {
    if (resp3()) array(2);
  }

  /// An array of all the texts in a range.
  Replied bulks(const auto& texts) {
    array(texts.size());
    for (const auto& text : texts) bulk(text);
    return {};
  }

  Mark mark() const noexcept { return Mark{output_->pieces() ? output_->pieces()->mark() : output_->size()}; }
  /// Puts the few short lines that `write` appends before all that was written since `start`.
  Replied prepend(Mark start, std::invocable auto write) {
    const Mark header = mark();
    write();
    return moveTail(header, start);
  }
  /// Announces the elements written since `start`.
  Replied arrayFrom(Mark start, std::size_t length) {
    return prepend(start, [&] { array(length); });
  }
  std::size_t bytesSince(Mark start) const noexcept {
    return static_cast<std::size_t>(mark()) - static_cast<std::size_t>(start);
  }
  void discardFrom(Mark start) noexcept {
    if (output_->pieces()) [[unlikely]]
      output_->pieces()->truncate(static_cast<std::size_t>(start));
    else
      output_->truncate(static_cast<std::size_t>(start));
  }

  /// Bytes that are in the protocol's form already.
  Replied raw(std::string_view encoded) {
    output_->append(encoded);
    return {};
  }

 private:
  static constexpr std::size_t maxNumberLine = 24;
  static constexpr std::size_t mostShortBytes = 32;

  bool resp3() const noexcept { return version_ == Version::Resp3; }

  static char* endLine(char* out) noexcept {
    out[0] = '\r';
    out[1] = '\n';
    return out + 2;
  }

  /// For a value below 100.
  static char* writeSmallNumber(char* out, char marker, std::size_t value) noexcept {
    *out++ = marker;
    if (value >= 10) *out++ = static_cast<char>('0' + static_cast<std::uint8_t>(value) / 10);
    *out++ = static_cast<char>('0' + static_cast<std::uint8_t>(value) % 10);
    return endLine(out);
  }

  static char* writeNumber(char* out, char marker, std::int64_t value) noexcept {
    if (value >= 0 && value < 100) return writeSmallNumber(out, marker, static_cast<std::size_t>(value));
    *out++ = marker;
    return endLine(std::to_chars(out, out + 20, value).ptr);
  }

  /// Copies the two ends of a text, which overlap in the middle. That takes neither a call nor a loop.
  static char* writeShortBytes(char* out, std::string_view bytes) noexcept {
    const std::size_t size = bytes.size();
    const auto copyEnds = [&](std::size_t width) {
      std::memcpy(out, bytes.data(), width);
      std::memcpy(out + size - width, bytes.data() + size - width, width);
    };
    if (size >= 16)
      copyEnds(16);
    else if (size >= 8)
      copyEnds(8);
    else if (size >= 4)
      copyEnds(4);
    else if (size >= 2)
      copyEnds(2);
    else if (size == 1)
      *out = bytes.front();
    return out + size;
  }

  Replied number(char marker, std::int64_t value) {
    output_->commit(writeNumber(output_->prepare(maxNumberLine), marker, value));
    return {};
  }
  Replied aggregate(char marker, std::size_t length) {
    return number(marker, static_cast<std::int64_t>(length));
  }
  [[gnu::noinline]] Replied bulkOfAnySize(std::string_view bytes);
  Replied line(char marker, std::string_view text);
  Replied moveTail(Mark tail, Mark to);

  Buffer* output_;
  Version version_;
};

}  // namespace dictum::protocol
