#pragma once

#include <optional>
#include <string_view>
#include <utility>

#include "commands/core/call.hpp"
#include "commands/core/deadlines.hpp"

namespace dictum::commands::strings {

/// The option EX, PX, EXAT or PXAT. Its amount is checked only once all options are known to be legal.
struct Lifetime {
  /// Takes the option if it comes next and no other form has been given.
  bool accept(Arguments& args) {
    static constexpr std::pair<std::string_view, TimeForm> options[] = {
        {"ex", inSeconds}, {"px", inMillis}, {"exat", atSecond}, {"pxat", atMilli}};
    for (const auto& [keyword, named] : options) {
      if (form.value_or(named) != named || !args.accept(keyword, 1)) continue;
      form = named;
      amount = args.read<Bytes>();
      return true;
    }
    return false;
  }

  /// Fails the call's arguments if the amount is no positive integer, or overflows.
  store::Deadline deadline(Call& call) const {
    if (!form || call.args.failed()) return std::nullopt;
    const auto number = store::parseInteger(amount);
    const store::Deadline result = number > 0 ? form->deadline(*number, call.now()) : std::nullopt;
    if (!result) call.args.fail(number ? call.invalidExpireTime() : errors::notInteger);
    return result;
  }

  std::optional<TimeForm> form;
  Bytes amount;
};

/// Whether a key with this deadline is to be deleted at once. In a replay, the DEL will come by itself.
inline bool hasPassed(const Call& call, store::Deadline deadline) noexcept {
  return deadline && *deadline <= call.now() && !call.environment().replaying;
}

/// Deletes the key, if it exists, with DEL as the effect.
template <class T>
void deleteKey(Call& call, store::WriteHandle<T>& value) {
  if (!value->erase()) return;
  value.changed(store::events::del);
  call.replicateAs("DEL", value->key());
}

/// Emits the SET that stores this value with this deadline, in a form that every server knows.
inline void replicateAsSet(Call& call, Key key, Bytes value, store::Deadline deadline, bool keepTtl) {
  if (deadline)
    call.replicateAs("SET", key, value, "PXAT", *deadline);
  else if (keepTtl)
    call.replicateAs("SET", key, value, "KEEPTTL");
  else
    call.replicateAs("SET", key, value);
}

}  // namespace dictum::commands::strings
