#include "server/network/large_arguments.hpp"

#include <cassert>
#include <string_view>
#include <utility>

namespace dictum::server {

using Awaited = protocol::RequestParser::Awaited;

bool LargeArguments::deservesBlock(const protocol::Buffer& input, Awaited argument) noexcept {
  // Announcing a length costs a client nothing, so it must have sent a part of the bytes too.
  constexpr std::size_t mostPerByteReceived = 64;
  const std::size_t received = input.size() - argument.offset;
  return argument.length >= smallest && received < argument.length &&
         received * mostPerByteReceived >= argument.length;
}

void LargeArguments::detach(protocol::Buffer& input, Awaited argument) {
  assert(complete());
  store::SharedBytes block = store::SharedBytes::tryAllocate(argument.length);
  if (!block) return;
  arguments_.push_back({argument.offset, block.view()});
  blocks_.push_back(std::move(block));
  capacity_ += argument.length;
  missing_ = argument.length;
  absorb(input);
}

std::span<char> LargeArguments::room() noexcept {
  if (complete()) return {};
  return std::span(blocks_.back().mutableData(), blocks_.back().size()).last(missing_);
}

void LargeArguments::commit(std::size_t bytes) noexcept {
  assert(bytes <= missing_);
  missing_ -= bytes;
}

void LargeArguments::absorb(protocol::Buffer& input) {
  if (complete()) return;
  const std::size_t offset = arguments_.back().offset;
  const std::size_t moved = input.view().copy(room().data(), missing_, offset);
  commit(moved);
  input.erase(offset, moved);
}

}  // namespace dictum::server
