#include "store/types/stream/stream.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "store/keyspace/scratch.hpp"

namespace dictum::store {

std::unique_ptr<Object> Stream::Body::clone(Pacer& pacer) const {
  Scratch<std::unique_ptr<Body>> body(pacer, std::make_unique<Body>());
  Contents& copy = (*body)->contents;
  copy.entries.copyFrom(contents.entries, pacer);
  copy.history = contents.history;
  if (const Extras* extras = contents.extras.get()) {
    copy.extras = std::make_unique<Extras>();
    if (const auto& records = extras->idempotence)
      copy.extras->idempotence.emplace(records->settings()).copyFrom(*records, pacer);
  }
  for (const auto& [name, group] : contents.groups) {
    ConsumerGroup& added = copy.groups.try_emplace(copy.groups.end(), name, group.position)->second;
    added.copyFrom(group, copy.extras ? &copy.extras->releasedEntries : nullptr, pacer);
    pacer.step();
  }
  return std::move(*body);
}

std::size_t Stream::Body::memoryUsage() const noexcept {
  std::size_t bytes = sizeof *this + contents.entries.memoryUsage();
  for (const auto& [name, group] : contents.groups)
    bytes += treeNodeSize<Groups> + name.size() + group.memoryUsage();
  if (const Extras* extras = contents.extras.get())
    bytes += extras->idempotence ? extras->idempotence->memoryUsage() : sizeof *extras;
  return bytes;
}

Features Stream::Body::features() const noexcept {
  const Extras* extras = contents.extras.get();
  if (!extras) return {};
  return {.streamIdempotence = extras->idempotence.has_value(), .streamNacks = extras->releasedEntries > 0};
}

std::size_t Stream::Body::digest() const noexcept {
  std::size_t sum = 0;
  const auto mix = [&sum](auto... numbers) {
    ((sum = sum * 1'000'003 + static_cast<std::size_t>(numbers)), ...);
  };
  const auto& [lastId, maxDeletedId, added] = contents.history;
  mix(size(), contents.groups.size(), lastId.millis, lastId.sequence, maxDeletedId.millis,
      maxDeletedId.sequence, added);

  int groupsToLookAt = 16;
  for (const auto& [name, group] : contents.groups) {
    const auto& [lastDelivered, entriesRead] = group.position;
    mix(lastDelivered.millis, lastDelivered.sequence, entriesRead.value_or(-1), group.pending().size(),
        group.consumers().size());
    if (--groupsToLookAt == 0) break;
  }
  return sum;
}

const Stream::Contents& Stream::noContents() noexcept {
  static const Contents none;
  return none;
}

Stream::Contents& Stream::mutableContents() {
  if (!exists()) become(std::make_unique<Body>());
  return object<Body>()->contents;
}

Stream::Extras& Stream::mutableExtras() {
  std::unique_ptr<Extras>& extras = mutableContents().extras;
  if (!extras) extras = std::make_unique<Extras>();
  return *extras;
}

StreamId Stream::firstId() const noexcept {
  const auto first = entries().first();
  return first ? first->id() : StreamId::min();
}

void Stream::append(StreamId id, StreamFields fields) {
  assert(id > history().lastId);
  Contents& own = mutableContents();
  own.entries.append(id, fields, limits());
  own.history.lastId = id;
  own.history.entriesAdded = saturatingIncrement(own.history.entriesAdded);
  if (own.extras && own.extras->idempotence) [[unlikely]]
    own.extras->idempotence->freeSomeExpired(environment().now);
}

bool Stream::remove(StreamId id) {
  if (!exists()) return false;
  Contents& own = mutableContents();
  if (!own.entries.erase(id)) return false;
  own.history.maxDeletedId = std::max(own.history.maxDeletedId, id);
  return true;
}

std::size_t Stream::trim(const StreamTrim& trim) {
  return exists() ? mutableContents().entries.trim(trim) : 0;
}

std::size_t Stream::apply(BlockPatch& patch) {
  if (patch.removed.entries == 0) return 0;
  Draft<Stream> garbage(environment());
  mutableContents().entries.apply(patch, garbage.mutableContents().entries);
  return patch.removed.entries - patch.added.entries;
}

void Stream::setHistory(const StreamHistory& history) {
  assert(entries().empty() || history.lastId >= entries().last()->id());
  assert(std::cmp_greater_equal(history.entriesAdded, entries().size()));
  mutableContents().history = history;
}

const ConsumerGroup* Stream::group(std::string_view name) const noexcept {
  const auto found = groups().find(name);
  return found == groups().end() ? nullptr : &found->second;
}

ConsumerGroup* Stream::group(std::string_view name) noexcept {
  return const_cast<ConsumerGroup*>(std::as_const(*this).group(name));
}

ConsumerGroup* Stream::addGroup(std::string_view name, ReadPosition start) {
  const auto [group, added] = mutableContents().groups.try_emplace(std::string(name), start);
  return added ? &group->second : nullptr;
}

bool Stream::removeGroup(std::string_view name) {
  const auto found = groups().find(name);
  if (found == groups().end()) return false;
  Groups::node_type removed = mutableContents().groups.extract(found);
  if (removed.mapped().claimOrder_) removed.mapped().claimOrder_->countIn(nullptr);
  Draft<Stream> garbage(environment());
  garbage.mutableContents().groups.insert(std::move(removed));
  return true;
}

void Stream::adoptClaimOrder(ConsumerGroup& group, std::unique_ptr<ClaimOrder> order) {
  assert(!group.claimOrder() && order->slots().size() == group.pending().size());
  order->countIn(&mutableExtras().releasedEntries);
  group.claimOrder_ = std::move(order);
}

StreamId Stream::lastDeliveredToAll() const noexcept {
  StreamId least = StreamId::max();
  for (const auto& [name, group] : groups()) least = std::min(least, group.position.lastDelivered);
  return least;
}

bool Stream::isPendingInAnyGroup(StreamId id) const noexcept {
  return std::ranges::any_of(groups(),
                             [id](const auto& named) { return named.second.pending().find(id) != nullptr; });
}

const Idempotence* Stream::idempotence() const noexcept {
  const Extras* extras = contents().extras.get();
  return extras && extras->idempotence ? &*extras->idempotence : nullptr;
}

IdempotenceSettings Stream::idempotenceSettings() const noexcept {
  return idempotence() ? idempotence()->settings() : defaultIdempotenceSettings();
}

IdempotenceSettings Stream::defaultIdempotenceSettings() const noexcept {
  return {limits().streamIdmpDuration, limits().streamIdmpMaxsize};
}

Idempotence& Stream::mutableIdempotence() {
  std::optional<Idempotence>& own = mutableExtras().idempotence;
  return own ? *own : own.emplace(defaultIdempotenceSettings());
}

void Stream::reconfigureIdempotence(IdempotenceSettings settings) {
  Idempotence& own = mutableIdempotence();
  if (!own.producers().empty()) own.moveRecordsTo(Draft<Stream>(environment()).mutableIdempotence());
  own.reconfigure(settings);
}

void Stream::dropUnusedIdempotence() noexcept {
  const Idempotence* own = idempotence();
  if (own != nullptr && own->producers().empty() && own->added == 0 && own->duplicates == 0 &&
      own->settings() == defaultIdempotenceSettings())
    object<Body>()->contents.extras->idempotence.reset();
}

void Stream::advance(ReadPosition& position, StreamId id) const noexcept {
  assert(id > position.lastDelivered);
  // Counting on is right only if no entry between the two IDs can have been trimmed or deleted.
  const bool canCount =
      position.entriesRead && position.lastDelivered >= firstId() && !hasDeletionFrom(position.lastDelivered);
  position = {id, canCount ? saturatingIncrement(*position.entriesRead) : entriesAddedUpTo(id)};
}

std::optional<std::int64_t> Stream::lag(const ReadPosition& position) const noexcept {
  if (entries().empty()) return 0;
  if (std::max(position.lastDelivered, history().maxDeletedId) < firstId())
    return static_cast<std::int64_t>(entries().size());
  const bool countIsValid = position.entriesRead && !hasDeletionFrom(position.lastDelivered);
  const auto read = countIsValid ? position.entriesRead : entriesAddedUpTo(position.lastDelivered);
  return read ? std::optional(history().entriesAdded - *read) : std::nullopt;
}

bool Stream::hasDeletionFrom(StreamId id) const noexcept {
  const StreamId deleted = history().maxDeletedId;
  return deleted != StreamId::min() && deleted >= id;
}

std::optional<std::int64_t> Stream::entriesAddedUpTo(StreamId id) const noexcept {
  const auto& [lastId, maxDeletedId, added] = history();
  if (added == 0) return 0;
  if (id > lastId) return std::nullopt;
  if (entries().empty()) return added;
  if (id != StreamId::min() && id < maxDeletedId) return std::nullopt;
  if (id == lastId) return added;
  const StreamId first = firstId();
  if (id > first || maxDeletedId >= first) return std::nullopt;
  const std::int64_t removed = added - static_cast<std::int64_t>(entries().size());
  return id == first ? removed + 1 : removed;
}

}  // namespace dictum::store
