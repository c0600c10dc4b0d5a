#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <iterator>
#include <optional>
#include <string_view>
#include <type_traits>

#include "commands/core/call.hpp"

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

/// Replies with `count` independent draws from a collection that is not empty: `announce` writes the header,
/// and `write` one draw. Nothing but the client's number bounds such a reply, so a long one is refused.
Status replyWithDraws(Call& call, const auto& collection, std::size_t count, std::invocable auto announce,
                      auto write) {
  constexpr std::size_t shortestDraw = std::size("$0\r\n\r\n") - 1;
  const auto limit = static_cast<std::size_t>(call.environment().limits.protoMaxBulkLen);
  if (count > limit / shortestDraw) return errors::replyTooLong;
  if (call.isLong(count)) return call.runAsJob();

  const auto start = call.reply.mark();
  std::size_t bytes = 0;
  announce();
  collection.drawWhile([&](auto... texts) {
    write(texts...);
    call.pace();
    bytes = call.reply.bytesSince(start);
    return --count > 0 && bytes <= limit && !call.isLong(0, bytes);
  });
  // A few draws can be long too, if the members are.
  if (bytes <= limit) return count == 0 ? Status() : call.runAsJob();
  call.reply.discardFrom(start);
  return errors::replyTooLong;
}

/// Replies with members chosen by chance. `write` writes one, and its value behind it if the pick has those.
/// Many members of a `store::Value` make the command a job.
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
  if constexpr (std::derived_from<std::remove_cvref_t<decltype(collection)>, store::Value>) {
    if (call.isLong(collection, length)) return call.runAsJob();
  }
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
