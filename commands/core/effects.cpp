#include "commands/core/effects.hpp"

#include <algorithm>
#include <cassert>
#include <memory>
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

void Effects::emitEncoded(int database, std::vector<protocol::Buffer> pieces, std::size_t count) {
  assert(pieces_.empty());
  if (!active()) return;
  for (protocol::Buffer& piece : pieces)
    pieces_.push_back(std::make_shared<protocol::Buffer>(std::move(piece)));
  for (Stream& stream : streams_) {
    beginEffect(stream, database);
    stream.piecesAt = stream.unit.size();
    stream.effects += count;
  }
}

void Effects::copyPiecesIn(Stream& stream, std::size_t bytes) const {
  const std::string_view around = stream.unit.view();
  protocol::Buffer whole;
  whole.prepare(around.size() + bytes + execRequest.size());
  whole.append(around.substr(0, stream.piecesAt));
  for (const protocol::SharedPiece& piece : pieces_) whole.append(piece->view());
  whole.append(around.substr(stream.piecesAt));
  stream.unit = std::move(whole);
}

/// Writes the unit to the sinks that take its pieces as they are, and leaves a whole one for the others.
void Effects::endUnitWithPieces(Client* author, std::size_t replyStart) {
  // Less is quickly copied, and would leave the backlog with many blocks that are half empty.
  constexpr std::size_t worthSharing = std::size_t{512} << 10;
  std::size_t bytes = 0;
  for (const protocol::SharedPiece& piece : pieces_) bytes += piece->size();
  for (Stream& stream : streams_) {
    if (stream.piecesAt == 0) continue;
    if (stream.sink->takesPieces() && !touchesIdempotence_ && bytes >= worthSharing) {
      const bool several = std::exchange(stream.effects, 0) > 1;
      if (several) stream.unit.append(execRequest);
      const std::string_view all = stream.unit.view();
      const std::string_view front = all.substr(0, stream.piecesAt).substr(several ? 0 : multiRequest.size());
      stream.sink->write({all.substr(stream.piecesAt), author, replyStart, front, pieces_});
      stream.unit = {};
    } else {
      copyPiecesIn(stream, bytes);
    }
    stream.piecesAt = 0;
  }
  pieces_ = std::vector<protocol::SharedPiece>();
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
  if (!pieces_.empty()) [[unlikely]]
    endUnitWithPieces(author, replyStart);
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
