#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "protocol/buffer.hpp"
#include "store/memory/shared_bytes.hpp"

namespace dictum::commands {

/// Large values that belong in a client's output but are not copied into its buffer. They go to the socket
/// from where they lie, each just before the byte of the buffer at its position.
///
/// Invariants:
/// - Positions count from the front of the buffer and do not fall from one value to the next.
/// - The line end that closes a value, or the end of a reply in pieces, is in the buffer. So an empty buffer
/// means that all has been sent.
class Attachments {
 public:
  bool empty() const noexcept { return bytes_ == 0; }
  /// How much is still to be sent.
  std::size_t bytes() const noexcept { return bytes_; }

  /// `part` lies within `value`.
  void add(std::size_t position, store::SharedBytes value, std::string_view part) {
    add({position, part, std::move(value), {}});
  }
  /// For a piece of a long reply.
  void add(std::size_t position, protocol::Buffer piece) {
    const std::string_view bytes = piece.view();
    add({position, bytes, {}, std::move(piece)});
  }
  /// Turns the end of the buffer into a piece once that is large, so that the output of a client which does
  /// not read grows without being copied again and again.
  void splitOffLargeEnd(protocol::Buffer& buffer);
  /// Forgets the values between these two positions, for a reply that is replaced.
  void discardBetween(std::size_t start, std::size_t end) noexcept;
  /// Forgets the values behind `position`, for a buffer that is cut there.
  void discardFrom(std::size_t position) noexcept;
  /// For a buffer in which what lay at `position` and behind now lies at `newPosition`.
  void shift(std::size_t position, std::size_t newPosition) noexcept;

  /// Fills `pieces` with the front of the whole output, in order, and returns those that it has filled.
  std::span<std::string_view> gather(const protocol::Buffer& buffer,
                                     std::span<std::string_view> pieces) const noexcept;
  /// Drops that many bytes from the front of the whole output.
  void consume(protocol::Buffer& buffer, std::size_t bytes) noexcept;
  /// Copies all values into the buffer, for a sender that knows only that.
  void copyInto(protocol::Buffer& buffer);

 private:
  struct Attachment {
    /// Counted from where the buffer began when `consumed_` was 0.
    std::size_t position;
    std::string_view bytes;
    /// One of these two holds the bytes.
    store::SharedBytes value;
    protocol::Buffer piece;
  };

  void add(Attachment attachment);
  std::span<const Attachment> waiting() const noexcept { return std::span(all_).subspan(first_); }

  std::size_t bytes_ = 0;
  /// Those before `first_` have been sent, and so have `sentOfFirst_` bytes of that one.
  std::vector<Attachment> all_;
  std::size_t first_ = 0;
  std::size_t sentOfFirst_ = 0;
  std::size_t consumed_ = 0;
};

}  // namespace dictum::commands
