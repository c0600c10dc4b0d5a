#include "store/snapshot/output.hpp"

#include <cassert>

namespace dictum::store {

namespace {

constexpr std::size_t chunkBytes = std::size_t{64} << 10;

}  // namespace

Features featuresIn(const Store& store) noexcept {
  Features features;
  for (int index = 0; index < store.databaseCount(); ++index)
    features |= store.database(index).keyspace().features();
  return features;
}

SnapshotOutput::SnapshotOutput(Store& store, SnapshotSink& sink, const SnapshotPreamble& preamble)
    : sink_(&sink),
      version_(rdb::oldestVersionFor(featuresIn(store), preamble.dialect)),
      writer_(store.environment(), preamble.compresses, version_),
      largeWriter_(store.environment(), preamble.compresses, version_) {
  writer_.includeUsage(preamble.includesUsage);
  largeWriter_.includeUsage(preamble.includesUsage);
  writer_.header();
  for (const auto& [key, value] : preamble.auxiliary) writer_.auxiliary(key, value);
  for (const std::string& source : preamble.libraries) writer_.library(source);
  for (int index = 0; index < store.databaseCount(); ++index) {
    const Keyspace& keyspace = store.database(index).keyspace();
    if (keyspace.size() == 0) continue;
    writer_.selectDatabase(index);
    writer_.sizeHint(keyspace.size(), keyspace.expires().size());
  }
  flush();
}

void SnapshotOutput::write(int database, const Entry& entry) {
  if (std::exchange(selected_, database) != database) writer_.selectDatabase(database);
  writer_.entry(entry);
  if (writer_.size() >= chunkBytes) flush();
}

void SnapshotOutput::flush() {
  selected_.reset();
  if (!large_) {
    sink_->write(writer_.take());
    return;
  }
  heldBackBytes_ += writer_.size();
  heldBack_.push_back(writer_.take());
}

void SnapshotOutput::beginLarge(int database, const Entry& entry) {
  assert(!large_ && heldBack_.empty());
  largeWriter_.selectDatabase(database);
  large_.emplace(entry);
}

bool SnapshotOutput::continueLarge() {
  const bool whole = large_->writeSome(largeWriter_, chunkBytes);
  sink_->write(largeWriter_.take());
  if (!whole) return false;
  large_.reset();
  for (rdb::Chunk& chunk : std::exchange(heldBack_, {})) sink_->write(std::move(chunk));
  heldBackBytes_ = 0;
  return true;
}

void SnapshotOutput::finish() {
  assert(!large_);
  writer_.end();
  flush();
}

}  // namespace dictum::store
