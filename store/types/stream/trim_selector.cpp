#include "store/types/stream/trim_selector.hpp"

#include <algorithm>
#include <cassert>

namespace dictum::store {

TrimSelector::TrimSelector(const Stream& stream, const StreamTrim& trim, std::size_t length,
                           bool onlyAcknowledged) noexcept
    : stream_(stream),
      trim_(trim),
      onlyAcknowledged_(onlyAcknowledged),
      lastCandidate_(onlyAcknowledged ? stream.lastDeliveredToAll() : StreamId::max()),
      excess_(length - std::min(length, trim.maxLength.value_or(0))) {}

std::size_t TrimSelector::select(const StreamBlock& block, std::vector<StreamId>& ids) {
  assert(!done_);
  ids.clear();
  done_ = true;
  if (trim_.approximate && selected_ + block.size() > trim_.limit) return 0;
  const bool isWhollyInExcess = selected_ + block.size() <= excess_;
  std::size_t oldest = 0;
  for (std::size_t offset = block.begin(); offset < block.end();) {
    const StreamId id = block.read(offset).id();
    if (selected_ == excess_ || id > lastCandidate_ || (!trim_.maxLength && id >= trim_.minId)) return oldest;
    if (onlyAcknowledged_ && stream_.isPendingInAnyGroup(id)) {
      hasPassedOver_ = true;
      continue;
    }
    ids.push_back(id);
    ++selected_;
    if (!hasPassedOver_) ++oldest;
  }
  const auto next = block.lastAppended().next();
  resumeAt_ = next.value_or(StreamId::max());
  done_ = !next || !(isWhollyInExcess || trim_.ignoresBlocks);
  return oldest;
}

}  // namespace dictum::store
