#include "server/replication/primary/full_sync.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <utility>

#include "server/replication/history/history.hpp"
#include "store/rdb/checksum.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

FullSync::FullSync(Snapshots& snapshots, std::optional<store::Dialect> dialect)
    : snapshots_(snapshots), mark_(randomReplicationId()) {
  bytes_.append(store::concat("$EOF:", mark_, "\r\n"));
  snapshots.start(*this, {}, dialect);
}

FullSync::FullSync(Snapshots& snapshots, std::optional<store::Dialect> dialect, Files& files)
    : snapshots_(snapshots), file_(std::in_place, files) {
  snapshots.start(*this, {}, dialect);
}

std::string_view FullSync::failure() const noexcept {
  if (abandoned_) return "its snapshot was abandoned";
  return file_ ? std::string_view(file_->failure()) : "";
}

void FullSync::write(store::rdb::Chunk chunk) {
  assert(!closed_ && !abandoned_);
  checksum_ = store::rdb::checksum(checksum_, chunk.view());
  keep(chunk.view());
}

void FullSync::keep(std::string_view bytes) {
  if (file_)
    file_->append(bytes);
  else
    bytes_.append(bytes);
}

void FullSync::close(bool whole) {
  assert(!closed_ && !abandoned_ && (!file_ || bytes_.size() == 0));
  closed_ = whole;
  abandoned_ = !whole;
  if (!whole) return;
  store::rdb::Chunk trailer;
  trailer.appendLittleEndian(checksum_);
  keep(trailer.view());
  bytes_.append(file_ ? store::concat('$', file_->size(), "\r\n") : mark_);
}

void FullSync::advanceTo(Offset offset) {
  constexpr std::size_t readAhead = std::size_t{1} << 20;
  bytes_.dropBefore(offset);
  while (closed_ && !whole() && failure().empty() && bytes_.size() < readAhead) {
    std::array<char, Backlog::blockBytes> room;
    const std::string_view part = file_->read(readBack_, room);
    bytes_.append(part);
    readBack_ += part.size();
    assert(readBack_ <= file_->size());
  }
}

std::size_t FullSync::excessFor(Offset offset) const noexcept {
  // Twice what the scan runs ahead by.
  constexpr std::size_t usual = std::size_t{8} << 20;
  const std::size_t setAside = snapshots_.writesTo(*this) ? snapshots_.bufferBytes() - backlog() : 0;
  return std::max<std::size_t>(bytes_.end() - offset + setAside, usual) - usual;
}

}  // namespace dictum::server
