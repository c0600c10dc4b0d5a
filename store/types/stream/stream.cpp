#include "store/types/stream/stream.hpp"

#include <algorithm>
#include <utility>

namespace dictum::store {

std::size_t Stream::Body::memoryUsage() const noexcept {
  std::size_t bytes = sizeof *this + contents.entries.memoryUsage();
  for (const auto& [name, group] : contents.groups)
    bytes += treeNodeSize<Groups> + name.size() + group.memoryUsage();
  return bytes;
}

const Stream::Contents& Stream::noContents() noexcept {
  static const Contents none;
  return none;
}

Stream::Contents& Stream::ownContents() {
  if (!exists()) become(std::make_unique<Body>());
  return object<Body>()->contents;
}

StreamId Stream::firstId() const noexcept {
  const auto first = entries().first();
  return first ? first->id() : StreamId::min();
}

void Stream::append(StreamId id, StreamFields fields) {
  Contents& own = ownContents();
  own.entries.append(id, fields, limits());
  own.history.lastId = id;
  own.history.entriesAdded = countedOnceMore(own.history.entriesAdded);
}

bool Stream::remove(StreamId id) {
  if (!exists()) return false;
  Contents& own = ownContents();
  if (!own.entries.erase(id)) return false;
  own.history.maxDeletedId = std::max(own.history.maxDeletedId, id);
  return true;
}

std::size_t Stream::trim(const StreamTrim& trim) { return exists() ? ownContents().entries.trim(trim) : 0; }

const ConsumerGroup* Stream::group(std::string_view name) const noexcept {
  const auto found = groups().find(name);
  return found == groups().end() ? nullptr : &found->second;
}

ConsumerGroup* Stream::group(std::string_view name) noexcept {
  return const_cast<ConsumerGroup*>(std::as_const(*this).group(name));
}

ConsumerGroup* Stream::addGroup(std::string_view name, ReadPosition start) {
  const auto [group, added] = ownContents().groups.try_emplace(std::string(name), start);
  return added ? &group->second : nullptr;
}

bool Stream::removeGroup(std::string_view name) {
  const auto found = groups().find(name);
  if (found == groups().end()) return false;
  ownContents().groups.erase(found);
  return true;
}

void Stream::advance(ReadPosition& position, StreamId id) const noexcept {
  const bool countHolds = position.entriesRead && !hasGapFrom(id);
  position = {id, countHolds ? countedOnceMore(*position.entriesRead) : entriesAddedUpTo(id)};
}

std::optional<std::int64_t> Stream::lag(const ReadPosition& position) const noexcept {
  const std::int64_t added = history().entriesAdded;
  if (added == 0) return 0;
  const bool countHolds = position.entriesRead && !hasGapFrom(position.lastDelivered);
  const auto read = countHolds ? position.entriesRead : entriesAddedUpTo(position.lastDelivered);
  return read ? std::optional(added - *read) : std::nullopt;
}

/// Whether an entry was deleted at or behind `id`, other than from before all that remain.
bool Stream::hasGapFrom(StreamId id) const noexcept {
  const StreamId deleted = history().maxDeletedId;
  return deleted != StreamId::min() && deleted >= id && !entries().empty() && deleted >= firstId();
}

std::optional<std::int64_t> Stream::entriesAddedUpTo(StreamId id) const noexcept {
  const StreamHistory& past = history();
  if (id > past.lastId) return std::nullopt;
  if (id == past.lastId || entries().empty()) return past.entriesAdded;
  if (id > firstId() || hasGapFrom(StreamId::min())) return std::nullopt;
  const std::int64_t trimmed = past.entriesAdded - static_cast<std::int64_t>(entries().size());
  return id == firstId() ? trimmed + 1 : trimmed;
}

}  // namespace dictum::store
