#include "store/rdb/input.hpp"

#include <algorithm>
#include <cassert>

#include "store/rdb/checksum.hpp"
#include "store/rdb/refusal.hpp"

namespace dictum::store::rdb {

std::uint64_t Input::checksumSoFar() const noexcept {
  return checksum(checksumBeforeWindow_, window_.substr(0, window_.size() - unread_.size()));
}

std::size_t Input::plausibleCount(std::uint64_t claimed, std::size_t bytesEach) const noexcept {
  constexpr std::uint64_t trustedSize = 4096;
  const std::uint64_t left = std::max<std::uint64_t>(size_ - std::min(size_, offset()), unread_.size());
  return std::min(claimed, std::max(left / bytesEach, trustedSize));
}

std::string_view Input::gather(std::uint64_t count) {
  require(source_ != nullptr, "a value is cut short");
  constexpr std::size_t largestKeptBuffer = 1 << 20;
  if (gathered_.capacity() > largestKeptBuffer) gathered_ = Chunk();
  gathered_.clear();
  while (gathered_.size() < count) {
    if (unread_.empty()) nextWindow();
    const std::string_view part = unread_.substr(0, count - gathered_.size());
    gathered_.append(part);
    unread_.remove_prefix(part.size());
  }
  return gathered_.view();
}

void Input::nextWindow() {
  assert(unread_.empty());
  if (keepsChecksum_) checksumBeforeWindow_ = checksumSoFar();
  beforeWindow_ += window_.size();
  // The offset must be right even if the source throws.
  window_ = unread_ = {};
  window_ = unread_ = source_->next();
  require(!window_.empty(), "the file is cut short");
}

}  // namespace dictum::store::rdb
