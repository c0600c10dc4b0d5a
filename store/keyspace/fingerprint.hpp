#pragma once

#include <cstddef>
#include <cstdint>

#include "store/keyspace/entry.hpp"

namespace dictum::store {

/// Enough of a key's state to notice most changes to it, in bounded time. Debug builds use it to catch a
/// command that changes a key and does not say so.
class Fingerprint {
 public:
  /// `entry` is null for a missing key.
  explicit Fingerprint(const Entry* entry) noexcept;

  /// Digests of different encodings cannot be compared, so a value that has been converted counts as
  /// unchanged.
  bool differsFrom(const Fingerprint& other) const noexcept {
    return exists_ != other.exists_ || deadline_ != other.deadline_ ||
           (encoding_ == other.encoding_ && digest_ != other.digest_);
  }

 private:
  enum class Encoding : std::uint8_t { Object, Bytes, VariantBytes };

  bool exists_;
  Deadline deadline_;
  Encoding encoding_ = Encoding::Object;
  std::size_t digest_ = 0;
};

}  // namespace dictum::store
