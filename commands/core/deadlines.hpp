#pragma once

#include <cstdint>
#include <optional>

#include "commands/core/call.hpp"
#include "store/keyspace/database.hpp"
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

/// Gives an existing key a deadline, or deletes it if that time has come. The effect names the time itself.
template <class T>
void expireAt(Call& call, store::WriteHandle<T>& value, store::Millis deadline) {
  if (deadline <= call.now() && !call.environment().replaying) {
    value->erase();
    value.changed(store::events::del);
    call.replicateAs("DEL", value->key());
  } else {
    value->setDeadline(deadline);
    value.changed(store::events::expire);
    call.replicateAs("PEXPIREAT", value->key(), deadline);
  }
}

}  // namespace dictum::commands
