#pragma once

#include <cstdint>
#include <optional>

#include "store/keyspace/entry.hpp"
#include "store/text/number.hpp"

namespace dictum::commands {

/// One of the four ways that a command names a deadline.
struct TimeForm {
  std::int64_t unitMillis;
  bool absolute;

  /// The deadline that `amount` stands for; nothing if that overflows.
  store::Deadline deadline(std::int64_t amount, store::Millis now) const noexcept {
    const auto millis = store::checkedMultiply(amount, unitMillis);
    return millis && !absolute ? store::checkedAdd(*millis, now) : millis;
  }

  bool operator==(const TimeForm&) const noexcept = default;
};

inline constexpr TimeForm inSeconds{1000, false};
inline constexpr TimeForm inMillis{1, false};
inline constexpr TimeForm atSecond{1000, true};
inline constexpr TimeForm atMilli{1, true};

}  // namespace dictum::commands
