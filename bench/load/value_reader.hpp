#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace dictum::load {

/// Finds where a RESP2 or RESP3 value ends, in whatever pieces it arrives, and keeps none of it.
class ValueReader {
 public:
  /// Whether a value has begun and not yet ended.
  bool busy() const noexcept { return elements_ > 0 || bulkBytes_ > 0; }

  /// Goes on with the value under way or begins the next, and removes what belongs to it from `bytes`.
  /// Throws if the value is or holds an error.
  void read(std::string_view& bytes);

  /// Whether the last value was or held a null.
  bool sawNull() const noexcept { return sawNull_; }

 private:
  void readLine(std::string_view& bytes);
  void takeHeader(std::string_view line);

  std::string partialLine_;
  /// The elements whose first line has not been read, and what the bulk string under way still lacks.
  std::size_t elements_ = 0;
  std::size_t bulkBytes_ = 0;
  bool sawNull_ = false;
};

/// Throws an error that shows the start of `bytes`.
[[noreturn]] void rejectReply(std::string_view bytes, std::string_view expected);

}  // namespace dictum::load
