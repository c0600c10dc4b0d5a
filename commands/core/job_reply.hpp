#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <utility>

#include "commands/core/call.hpp"
#include "commands/core/client.hpp"
#include "protocol/pieces.hpp"

namespace dictum::commands {

/// A job's reply. It is built aside and joins the client's output when it is whole, so a client that does not
/// read holds no key. Only its first byte may go ahead, as a *probe*: a TCP peer that has closed answers any
/// data with a reset, and one that has only shut its sending side does not.
///
/// Invariant: once it has `begun`, nothing is added to the client's output before the rest of it.
class JobReply {
 public:
  JobReply(std::size_t pieceBytes, std::function<void()> afterPiece)
      : pieces_(pieceBytes, std::move(afterPiece)) {}

  /// Where the handler writes.
  protocol::Buffer& buffer() noexcept { return pieces_.last(); }
  std::size_t size() const noexcept { return pieces_.size(); }
  /// See `Call::promise`.
  void promise(ReplyType type, protocol::Version version);

  /// Puts the first byte in the client's output, if this run of the handler can no longer change it.
  /// Returns whether it has.
  bool begin(Client& client);
  bool begun() const noexcept { return begun_; }
  /// For the messages that are pushed to the client once it has begun.
  protocol::Buffer& messagesBehind() noexcept { return messagesBehind_; }

  /// Moves all that has not gone ahead to the client's output.
  void deliver(Client& client);
  /// Frees what an interrupted handler has written.
  void discard(store::Reclaimer& reclaimer);

 private:
  std::optional<char> firstByte() const noexcept { return promised_ ? promised_ : pieces_.finalFirstByte(); }

  protocol::Pieces pieces_;
  std::optional<char> promised_;
  bool begun_ = false;
  protocol::Buffer messagesBehind_;
};

}  // namespace dictum::commands
