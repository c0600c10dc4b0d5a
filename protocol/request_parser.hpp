#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::protocol {

/// The words of parsed requests, one request after another.
struct ParsedWords {
  /// These view the input, or `unquoted` for an inline request.
  std::vector<std::string_view> views;
  std::vector<std::vector<std::string>> unquoted;

  void clear() noexcept {
    views.clear();
    unquoted.clear();
  }
};

/// An argument whose bytes are kept outside the input, which has only its length and the line ends.
struct DetachedArgument {
  /// Where its bytes would begin, from the start of the request.
  std::size_t offset;
  std::string_view bytes;
};

/// Finds the requests in one connection's input. The words of a RESP array are views of the input; only those
/// of an inline request are copied.
class RequestParser {
 public:
  /// The longest inline request, and the longest line that announces a length.
  static constexpr std::size_t maxLineBytes = std::size_t{64} << 10;

  enum class Outcome : std::uint8_t { Complete, Incomplete, Malformed };

  struct Result {
    Outcome outcome;
    /// The bytes that a complete request takes.
    std::size_t length = 0;
  };

  /// Parses the request at the front of `input`, and adds its words to `words` if it is complete. An empty
  /// request has none. After `Incomplete`, pass the same request again with more behind it: what was checked
  /// is not read again until all is there, so the cost is linear however it arrives.
  Result parse(std::string_view input, std::size_t maxBulkBytes, ParsedWords& words);

  /// As `parse`, for an array with these arguments detached, which are in order. A result's length leaves
  /// them out.
  Result parse(std::string_view input, std::span<const DetachedArgument> detached, std::size_t maxBulkBytes,
               ParsedWords& words);

  struct Awaited {
    /// Where its bytes begin, from the start of the request.
    std::size_t offset;
    std::size_t length;
  };
  /// The argument in which the request at the front of `input` was last found to stop short, if its length
  /// was there by then.
  std::optional<Awaited> awaitedArgument(std::string_view input) const noexcept;

  /// Forgets an incomplete request, so that parsing can go back to an earlier one.
  void rewind() noexcept { checked_ = 0; }

  /// The error reply for the request that was `Malformed`.
  std::string error() const;

 private:
  class Reader;

  Result parseArray(std::string_view input, auto detachedAt, std::size_t maxBulkBytes, ParsedWords& words);
  [[gnu::noinline]] Result parseInline(std::string_view input, ParsedWords& words);
  Outcome readBulks(Reader& reader, std::int64_t count, auto detachedAt, std::size_t maxBulkBytes,
                    auto accept);
  Outcome refuse(const char* reason) noexcept;

  /// How much of an incomplete request is known to be good, and how many arguments follow that part.
  std::size_t checked_ = 0;
  std::int64_t argumentsLeft_ = 0;
  /// The length of the first of those, or 0 if that has not come.
  std::size_t awaitedLength_ = 0;
  /// Null if the fault is `unexpected_` in place of a `$`.
  const char* reason_ = nullptr;
  char unexpected_ = 0;
};

}  // namespace dictum::protocol
