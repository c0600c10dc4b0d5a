#pragma once

#include <string_view>

namespace dictum::store::rdb {

/// Where the bytes of a file come from.
class Source {
 public:
  virtual ~Source() = default;

  /// The next bytes, valid until the next call; none at the end. A `std::exception` from here ends the
  /// loading, with its text as the cause.
  virtual std::string_view next() = 0;
};

}  // namespace dictum::store::rdb
