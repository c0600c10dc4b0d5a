#pragma once

#include <cassert>
#include <cstddef>

namespace dictum::store {

/// What a value, or a set of values, holds that Redis 7.0's RDB format cannot store.
struct Features {
  bool operator==(const Features&) const = default;

  Features& operator|=(Features other) noexcept {
    fieldTtls = fieldTtls || other.fieldTtls;
    streamIdempotence = streamIdempotence || other.streamIdempotence;
    streamNacks = streamNacks || other.streamNacks;
    return *this;
  }

  /// A hash has a field with a TTL.
  bool fieldTtls = false;
  /// A stream has state of idempotent XADD, or settings for it, other than that of a new stream.
  bool streamIdempotence = false;
  /// A consumer group has a pending entry that XNACK has released.
  bool streamNacks = false;
};

/// Counts the values that have each feature, so that the features of all are known in constant time.
///
/// Invariant: a value is removed with the same features that it was added with.
class FeatureCounts {
 public:
  void add(Features features) noexcept {
    fieldTtls_ += features.fieldTtls ? 1 : 0;
    streamIdempotence_ += features.streamIdempotence ? 1 : 0;
    streamNacks_ += features.streamNacks ? 1 : 0;
  }

  void remove(Features features) noexcept {
    if (features.fieldTtls) decrement(fieldTtls_);
    if (features.streamIdempotence) decrement(streamIdempotence_);
    if (features.streamNacks) decrement(streamNacks_);
  }

  /// The features that at least one value has.
  Features present() const noexcept { return {fieldTtls_ > 0, streamIdempotence_ > 0, streamNacks_ > 0}; }

 private:
  static void decrement(std::size_t& count) noexcept {
    assert(count > 0);
    --count;
  }

  std::size_t fieldTtls_ = 0;
  std::size_t streamIdempotence_ = 0;
  std::size_t streamNacks_ = 0;
};

}  // namespace dictum::store
