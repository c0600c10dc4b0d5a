#include "commands/core/effects.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "commands/core/idempotence_effects.hpp"
#include "protocol/reply.hpp"

namespace dictum::commands {

namespace {

constexpr std::string_view multiRequest = "*1\r\n$5\r\nMULTI\r\n";
constexpr std::string_view execRequest = "*1\r\n$4\r\nEXEC\r\n";

}  // namespace

void Effects::attach(EffectSink& sink, Audience audience) {
  assert(std::ranges::count(streams_, &sink, &Stream::sink) == 0);
  streams_.push_back({&sink, audience});
  audience_ = Audience::All;
}

void Effects::detach(const EffectSink& sink) {
  std::erase_if(streams_, [&](const Stream& stream) { return stream.sink == &sink; });
}

void Effects::restart(const EffectSink& sink) noexcept {
  for (Stream& stream : streams_)
    if (stream.sink == &sink) stream.database = -1;
}

inline void Effects::beginEffect(Stream& stream, int database) {
  if (stream.unit.empty()) stream.unit.append(multiRequest);
  if (stream.effects == 0) stream.firstDatabase = stream.database;
  if (std::exchange(stream.database, database) == database) return;
  protocol::Reply encoder(stream.unit, protocol::Version::Resp2);
  encoder.array(2);
  encoder.bulk("SELECT");
  encoder.bulkNumber(database);
}

void Effects::append(int database, Words words, Audience audience) {
  if (isIdempotenceCommand(words[0])) touchesIdempotence_ = true;
  for (Stream& stream : streams_) {
    if ((stream.audience & audience) == Audience::None) continue;
    beginEffect(stream, database);
    protocol::Reply(stream.unit, protocol::Version::Resp2).bulks(words);
    ++stream.effects;
  }
}

void Effects::emitEncoded(int database, std::span<const protocol::Buffer> pieces, std::size_t count) {
  std::size_t bytes = execRequest.size();
  for (const protocol::Buffer& piece : pieces) bytes += piece.size();
  for (Stream& stream : streams_) {
    beginEffect(stream, database);
    stream.unit.prepare(bytes);
    for (const protocol::Buffer& piece : pieces) stream.unit.append(piece.view());
    stream.effects += count;
  }
}

bool Effects::writeWithIdempotenceLast(const Stream& stream, Client* author, std::size_t replyStart) {
  protocol::Buffer reordered;
  if (stream.audience != Audience::Replicas ||
      !putIdempotenceLast(stream.unit.view().substr(multiRequest.size()), stream.firstDatabase, reordered))
    return false;
  stream.sink->write({reordered.view(), author, replyStart});
  return true;
}

void Effects::endUnit(Client* author, std::size_t replyStart) {
  constexpr std::size_t largestKeptBuffer = std::size_t{64} << 10;
  audience_ = Audience::All;
  const bool mayReorder = std::exchange(touchesIdempotence_, false);
  for (Stream& stream : streams_) {
    const std::size_t effects = std::exchange(stream.effects, 0);
    if (effects == 0) continue;
    if (!mayReorder || !writeWithIdempotenceLast(stream, author, replyStart)) [[likely]] {
      if (effects > 1) stream.unit.append(execRequest);
      stream.sink->write(
          {stream.unit.view().substr(effects > 1 ? 0 : multiRequest.size()), author, replyStart});
    }
    stream.unit.truncate(multiRequest.size());
    if (stream.unit.capacity() > largestKeptBuffer) stream.unit = {};
  }
}

}  // namespace dictum::commands
