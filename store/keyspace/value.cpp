#include "store/keyspace/value.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>
#include <span>
#include <utility>

namespace dictum::store {

void Value::setDeadline(Deadline deadline) noexcept {
  if (deadline == entry_->deadline()) return;
  entry_ = home_ ? home_->setDeadline(entry_, key_.hash, deadline) : entry_->relabel(entry_->key(), deadline);
  if (deadline) noteNewDeadline();
}

void Value::noteDeadlineOnReplica() noexcept {
  if (!environment_->replaying && home_) home_->markDeadlineLocal(*entry_);
}

bool Value::erase() noexcept {
  const bool existed = exists();
  environment_->reclaimer.dispose(take());
  return existed;
}

OwnedEntry Value::take() noexcept {
  Entry* entry = std::exchange(entry_, nullptr);
  return entry && home_ ? home_->remove(entry, key_.hash) : OwnedEntry(entry);
}

void Value::install(OwnedEntry entry) noexcept {
  // A value that has just been made has no record of use, and takes over the key's.
  if (entry && entry_ && entry->access() == environment_->usage.ofNewKey(environment_->now))
    entry->setAccess(entry_->access());
  erase();
  if (!entry) return;
  const Deadline deadline = entry->deadline();
  entry_ = entry.release()->relabel(key_.bytes, deadline);
  entry_->setMark(environment_->mark);
  if (home_) home_->add(entry_, key_.hash);
  if (deadline) noteNewDeadline();
}

void Value::assign(std::string_view text, Deadline deadline) noexcept {
  if (text.size() >= SharedBytes::smallest) [[unlikely]] {
    if (assignShared(text, deadline)) return;
  }
  if (!entry_) {
    create(Entry::create(key_.bytes, deadline, Type::String, text.size()));
    if (deadline) noteNewDeadline();
  } else {
    // A string of the same length is overwritten where it lies.
    if (entry_->type() != Type::String || entry_->bytes().size() != text.size())
      replace(Entry::create(key_.bytes, entry_->deadline(), Type::String, text.size()));
    if (deadline || entry_->hasDeadline()) setDeadline(deadline);
    entry_->setVariant(false);
  }
  text.copy(entry_->mutableBytes(), text.size());
}

/// Does what `assign` does where `text` is a large argument, which the key then holds without a copy, or
/// where a reply may hold the old bytes. Returns false, and does nothing, in any other case.
bool Value::assignShared(std::string_view text, Deadline deadline) noexcept {
  const auto isText = [text](const SharedBytes& bytes) {
    return bytes.view().data() == text.data() && bytes.size() == text.size();
  };
  const std::span<const SharedBytes> arguments = environment_->largeArguments;
  if (const auto argument = std::ranges::find_if(arguments, isText); argument != arguments.end())
    replace(Entry::create(key_.bytes, this->deadline(), *argument));
  else if (entry_ && entry_->sharesBytes())
    text.copy(becomeBytes(Type::String, text.size()), text.size());
  else
    return false;
  setDeadline(deadline);
  return true;
}

char* Value::splice(Type type, std::size_t offset, std::size_t removed, std::size_t added) noexcept {
  if (!entry_) return becomeBytes(type, added);
  const std::size_t behind = bytes().size() - offset - removed;
  if (added > removed) follow(entry_->resize(offset + added + behind));
  if (added != removed)
    std::memmove(mutableBytes() + offset + added, mutableBytes() + offset + removed, behind);
  if (added < removed) follow(entry_->resize(offset + added + behind));
  return mutableBytes() + offset;
}

char* Value::becomeBytes(Type type, std::size_t size) noexcept {
  replace(Entry::create(key_.bytes, deadline(), type, size));
  return mutableBytes();
}

void Value::become(Type type, std::unique_ptr<Object> object) noexcept {
  replace(Entry::create(key_.bytes, deadline(), type, std::move(object)));
}

void Value::markHasFieldDeadlines() noexcept {
  assert(entry_->type() == Type::Hash && !entry_->hasFieldDeadlines());
  entry_->setVariant(true);
  if (home_) home_->indexValue(entry_, key_.hash);
}

void Value::create(Entry* entry) noexcept {
  assert(!exists() && (!home_ || !home_->keys().find(key_.bytes, key_.hash)));
  entry->setAccess(environment_->usage.ofNewKey(environment_->now));
  entry->setMark(environment_->mark);
  entry_ = entry;
  if (home_) home_->add(entry, key_.hash);
}

void Value::replace(Entry* entry) noexcept {
  OwnedEntry old(entry_);
  if (!old) {
    create(entry);
    return;
  }
  entry->setAccess(old->access());
  entry->setMark(environment_->mark);
  if (home_ && old->type() != Type::String) home_->unindexValue(old.get(), key_.hash);
  follow(entry);
  if (home_ && entry->type() != Type::String) home_->indexValue(entry, key_.hash);
  environment_->reclaimer.dispose(std::move(old));
}

void Value::follow(Entry* moved) noexcept {
  if (home_) home_->moved(entry_, moved, key_.hash);
  entry_ = moved;
}

}  // namespace dictum::store
