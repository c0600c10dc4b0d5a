#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string_view>

#include "commands/core/call.hpp"
#include "commands/core/draws.hpp"

namespace dictum::commands {

/// What HRANDFIELD, SRANDMEMBER and ZRANDMEMBER take after the key.
struct Pick {
  /// Reads `[count [valuesKeyword]]`, up to the end of the request. A set has no such keyword.
  static Pick read(Arguments& args, std::optional<std::string_view> valuesKeyword = std::nullopt) {
    if (args.done()) return {};
    const std::int64_t count =
        args.readInteger(-maxInteger, maxInteger, errors::outOfSymmetricRange, errors::notInteger);
    const bool withValues = valuesKeyword && args.accept(*valuesKeyword);
    args.expectEnd();
    if (withValues && std::abs(count) > maxInteger / 2) args.fail(errors::outOfRange);
    return {count, withValues};
  }

  /// None for one member that is not in an array. If it is negative, members may repeat.
  std::optional<std::int64_t> count;
  bool withValues = false;
};

/// Replies with members chosen by chance. `write` writes one, and its value behind it if the pick has those.
Status replyWithPick(Call& call, const auto& collection, const Pick& pick, auto write) {
  if (!collection.exists()) return pick.count ? call.reply.array(0) : call.reply.null();
  if (!pick.count) {
    if constexpr (requires { collection.draw(write); })
      collection.draw(write);
    else
      collection.drawWhile([&](auto member) {
        write(member);
        return false;
      });
    return {};
  }

  const bool repeats = *pick.count < 0;
  const std::size_t length = repeats ? -*pick.count : std::min<std::size_t>(*pick.count, collection.size());
  const auto announce = [&] { pick.withValues ? call.reply.pairs(length) : call.reply.array(length); };
  const auto writeItem = [&](auto... parts) {
    if (pick.withValues) call.reply.pair();
    write(parts...);
  };
  if (repeats) return replyWithDraws(call, collection, length, announce, writeItem);
  announce();
  collection.sample(length, writeItem);
  return {};
}

}  // namespace dictum::commands
