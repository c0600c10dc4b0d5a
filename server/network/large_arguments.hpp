#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "protocol/buffer.hpp"
#include "protocol/request_parser.hpp"
#include "store/memory/shared_bytes.hpp"

namespace dictum::server {

/// The large arguments of the request at the front of a connection's input. Each is received into a block of
/// its own size, so the input need not grow to hold it, and SET keeps the block as the value.
///
/// Invariants:
/// - The input has all of the request but the bytes of these arguments.
/// - Only the last block can lack bytes. After `absorb`, the input then ends where they would begin.
class LargeArguments {
 public:
  /// A shorter argument comes with others in one read, which gains more than saving its copy does.
  static constexpr std::size_t smallest = std::size_t{64} << 10;

  /// Whether it is worth a block by now. The length alone is no reason to set that much memory aside.
  static bool deservesBlock(const protocol::Buffer& input,
                            protocol::RequestParser::Awaited argument) noexcept;
  /// Gives the argument a block, and moves there what the input has of it. Without memory, it does nothing.
  void detach(protocol::Buffer& input, protocol::RequestParser::Awaited argument);

  /// The part of the last block that is still to come, to be received into. `commit` says how much has been.
  std::span<char> room() noexcept;
  void commit(std::size_t bytes) noexcept;
  /// Moves into the last block what was meant for it and has been appended to the input.
  void absorb(protocol::Buffer& input);

  bool empty() const noexcept { return blocks_.empty(); }
  bool complete() const noexcept { return missing_ == 0; }
  std::size_t missing() const noexcept { return missing_; }
  std::size_t received() const noexcept { return capacity_ - missing_; }
  std::span<const protocol::DetachedArgument> arguments() const noexcept { return arguments_; }
  std::span<const store::SharedBytes> blocks() const noexcept { return blocks_; }

 private:
  std::vector<protocol::DetachedArgument> arguments_;
  std::vector<store::SharedBytes> blocks_;
  std::size_t capacity_ = 0;
  std::size_t missing_ = 0;
};

}  // namespace dictum::server
