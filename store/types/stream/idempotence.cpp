#include "store/types/stream/idempotence.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "store/types/stream/consumer_group.hpp"

namespace dictum::store {

namespace {

constexpr std::size_t producerOverhead = treeNodeSize<Idempotence::Producers>;
/// Its node in the list, and its node in the map.
constexpr std::size_t recordOverhead =
    sizeof(Idempotence::Record) + 2 * sizeof(void*) + treeNodeSize<decltype(Idempotence::Producer::byIid)>;

}  // namespace

Idempotence::Idempotence(IdempotenceSettings settings) noexcept : settings_(settings) {
  assert(settings.seconds > 0 && settings.records > 0);
}

void Idempotence::copyFrom(const Idempotence& other, Pacer& pacer) {
  added = other.added;
  duplicates = other.duplicates;
  for (const auto& [name, original] : other.producers_) {
    Producer& copy = findOrAdd(name);
    for (const Record& record : original.records) {
      append(copy, record.iid, record.entry);
      pacer.step();
    }
  }
}

Idempotence::LiveCounts Idempotence::countLive(Millis now, Pacer& pacer) const {
  LiveCounts counts;
  for (const auto& [name, producer] : producers_) {
    std::size_t live = producer.records.size();
    for (auto record = producer.records.begin(); live > 0 && isDue(*record, now); ++record) --live;
    counts.records += live;
    if (live > 0) ++counts.producers;
    pacer.step(1 + producer.records.size() - live);
  }
  return counts;
}

std::optional<StreamId> Idempotence::find(std::string_view producer, std::string_view iid,
                                          Millis now) const noexcept {
  const auto owner = producers_.find(producer);
  if (owner == producers_.end()) return std::nullopt;
  const auto& [records, byIid] = owner->second;
  const auto found = byIid.find(iid);
  if (found == byIid.end()) return std::nullopt;

  const auto record = Records::const_iterator(found->second);
  const auto due = [&](const Record& each) { return isDue(each, now); };
  if (due(*record) && std::all_of(records.begin(), record, due)) return std::nullopt;
  return record->entry;
}

void Idempotence::remember(std::string_view producer, std::string_view iid, StreamId entry, Millis now) {
  Producer& owner = findOrAdd(producer);
  eraseExpired(owner, now);
  if (const auto old = owner.byIid.find(iid); old != owner.byIid.end()) erase(owner, old->second);
  if (std::cmp_equal(owner.records.size(), settings_.records)) erase(owner, owner.records.begin());
  append(owner, iid, entry);
}

void Idempotence::reconfigure(IdempotenceSettings settings) noexcept {
  assert(producers_.empty());
  settings_ = settings;
}

void Idempotence::moveRecordsTo(Idempotence& other) noexcept {
  assert(other.producers_.empty());
  other.settings_ = settings_;
  producers_.swap(other.producers_);
  std::swap(bytes_, other.bytes_);
  nextToCheck_ = producers_.end();
}

void Idempotence::freeSomeExpired(Millis now) noexcept {
  // An XADD adds at most one producer, so checking two keeps up.
  for (int checked = 0; checked < 2 && !producers_.empty(); ++checked) {
    if (nextToCheck_ == producers_.end()) nextToCheck_ = producers_.begin();
    const auto producer = nextToCheck_++;
    eraseExpired(producer->second, now);
    if (!producer->second.records.empty()) continue;
    bytes_ -= producerOverhead + producer->first.size();
    producers_.erase(producer);
  }
}

bool Idempotence::isDue(const Record& record, Millis now) const noexcept {
  return std::cmp_less_equal(record.entry.millis, now - settings_.seconds * 1000);
}

void Idempotence::append(Producer& producer, std::string_view iid, StreamId entry) {
  const auto record = producer.records.insert(producer.records.end(), {std::string(iid), entry});
  producer.byIid.emplace(record->iid, record);
  bytes_ += recordOverhead + iid.size();
  assert(producer.byIid.size() == producer.records.size());
  assert(std::cmp_less_equal(producer.records.size(), settings_.records));
}

void Idempotence::erase(Producer& producer, Records::iterator record) noexcept {
  bytes_ -= recordOverhead + record->iid.size();
  producer.byIid.erase(record->iid);
  producer.records.erase(record);
}

void Idempotence::eraseExpired(Producer& producer, Millis now) noexcept {
  while (!producer.records.empty() && isDue(producer.records.front(), now))
    erase(producer, producer.records.begin());
}

Idempotence::Producer& Idempotence::findOrAdd(std::string_view name) {
  if (const auto known = producers_.find(name); known != producers_.end()) return known->second;
  bytes_ += producerOverhead + name.size();
  return producers_[std::string(name)];
}

}  // namespace dictum::store
