#include "commands/core/attachments.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <ranges>
#include <utility>

namespace dictum::commands {

void Attachments::add(Attachment attachment) {
  attachment.position += consumed_;
  assert(!attachment.bytes.empty() && (empty() || all_.back().position <= attachment.position));
  bytes_ += attachment.bytes.size();
  all_.push_back(std::move(attachment));
}

void Attachments::splitOffLargeEnd(protocol::Buffer& buffer) {
  constexpr std::size_t large = std::size_t{1} << 20;
  const std::size_t start = empty() ? 0 : all_.back().position - consumed_;
  if (buffer.size() < large || buffer.size() - start < large / 64) return;
  const char lastByte = buffer.view().back();
  buffer.truncate(buffer.size() - 1);
  protocol::Buffer piece;
  if (start == 0 && buffer.size() > 4 * large) {
    piece.swap(buffer);
  } else {
    piece.append(buffer.view().substr(start));
    buffer.truncate(start);
  }
  add(start, std::move(piece));
  buffer.append({&lastByte, 1});
}

void Attachments::discardBetween(std::size_t start, std::size_t end) noexcept {
  const auto isBetween = [&](const Attachment& attachment) {
    return attachment.position > consumed_ + start && attachment.position < consumed_ + end;
  };
  for (const Attachment& attachment : waiting())
    if (isBetween(attachment)) bytes_ -= attachment.bytes.size();
  std::erase_if(all_, isBetween);
}

void Attachments::discardFrom(std::size_t position) noexcept {
  for (; !empty() && all_.back().position > consumed_ + position; all_.pop_back())
    bytes_ -= all_.back().bytes.size();
}

void Attachments::shift(std::size_t position, std::size_t newPosition) noexcept {
  for (Attachment& attachment : std::views::reverse(all_)) {
    if (attachment.position <= consumed_ + position) return;
    attachment.position += newPosition - position;
  }
}

std::span<std::string_view> Attachments::gather(const protocol::Buffer& buffer,
                                                std::span<std::string_view> pieces) const noexcept {
  std::size_t count = 0;
  const auto put = [&](std::string_view piece) {
    if (!piece.empty() && count < pieces.size()) pieces[count++] = piece;
  };
  std::size_t from = 0;
  std::size_t skipped = sentOfFirst_;
  for (const Attachment& attachment : waiting()) {
    if (count == pieces.size()) break;
    const std::size_t to = attachment.position - consumed_;
    assert(to < buffer.size());
    put(buffer.view().substr(from, to - from));
    put(attachment.bytes.substr(std::exchange(skipped, 0)));
    from = to;
  }
  put(buffer.view().substr(from));
  return pieces.first(count);
}

void Attachments::consume(protocol::Buffer& buffer, std::size_t bytes) noexcept {
  while (bytes > 0 && !empty()) {
    Attachment& next = all_[first_];
    const std::size_t before = std::min(bytes, next.position - consumed_);
    const std::size_t within = std::min(bytes - before, next.bytes.size() - sentOfFirst_);
    buffer.consume(before);
    consumed_ += before;
    sentOfFirst_ += within;
    bytes_ -= within;
    bytes -= before + within;
    if (sentOfFirst_ == next.bytes.size()) {
      next.value = {};
      next.piece = {};
      sentOfFirst_ = 0;
      ++first_;
    }
  }
  buffer.consume(bytes);
  if (empty()) {
    *this = {};
  } else if (first_ > all_.size() / 2) {
    // A client that always has a value on its way must not keep a list of all that it ever had.
    all_.erase(all_.begin(), all_.begin() + static_cast<std::ptrdiff_t>(std::exchange(first_, 0)));
  }
}

void Attachments::copyInto(protocol::Buffer& buffer) {
  if (empty()) return;
  protocol::Buffer whole;
  whole.prepare(buffer.size() + bytes_);
  std::array<std::string_view, 64> pieces;
  while (!buffer.empty()) {
    const std::size_t before = whole.size();
    for (const std::string_view piece : gather(buffer, pieces)) whole.append(piece);
    consume(buffer, whole.size() - before);
  }
  buffer = std::move(whole);
}

}  // namespace dictum::commands
