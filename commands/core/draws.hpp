#pragma once

#include <concepts>
#include <cstddef>
#include <iterator>

#include "commands/core/call.hpp"

namespace dictum::commands {

/// Replies with `count` independent draws from a collection that is not empty: `announce` writes the header,
/// and `write` one draw. Nothing but the client's number bounds such a reply, so a long one is refused.
Status replyWithDraws(Call& call, const auto& collection, std::size_t count, std::invocable auto announce,
                      auto write) {
  constexpr std::size_t shortestDraw = std::size("$0\r\n\r\n") - 1;
  const auto limit = static_cast<std::size_t>(call.environment().limits.protoMaxBulkLen);
  if (count > limit / shortestDraw) return errors::replyTooLong;

  const auto start = call.reply.mark();
  const auto fits = [&] { return call.reply.bytesSince(start) <= limit; };
  announce();
  collection.drawWhile([&](auto... texts) {
    write(texts...);
    return --count > 0 && fits();
  });
  if (fits()) return {};
  call.reply.discardFrom(start);
  return errors::replyTooLong;
}

}  // namespace dictum::commands
