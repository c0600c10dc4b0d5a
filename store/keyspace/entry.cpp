#include "store/keyspace/entry.hpp"

#include <algorithm>
#include <atomic>
#include <cassert>
#include <new>
#include <tuple>

#include "dict/check.hpp"
#include "store/keyspace/object.hpp"
#include "store/keyspace/paced_bytes.hpp"
#include "store/memory/heap.hpp"
#include "store/memory/relocator.hpp"
#include "store/memory/size_classes.hpp"
#include "store/memory/slabs.hpp"

namespace dictum::store {

namespace {

/// A string that grows beyond this moves out of its entry, to a block with room to grow.
constexpr std::size_t maxEmbeddedGrowingBytes = 512;
constexpr std::size_t externalSizeMask = SIZE_MAX >> 1;

}  // namespace

std::size_t Entry::External::blockSize() const noexcept {
  const std::size_t bytes = size;
  return growing != 0 ? heap::goodSize(bytes) : bytes;
}

void Entry::setPayload(const auto& value) noexcept {
  // NOLINTNEXTLINE(bugprone-sizeof-expression): the value may be a pointer
  std::memcpy(const_cast<char*>(payload()), static_cast<const void*>(&value), sizeof value);
}

Entry* Entry::allocate(std::string_view key, Deadline deadline, Type type, Storage storage,
                       std::size_t payloadSize) noexcept {
  check(key.size() <= INT32_MAX, "a key is 2 GiB long or more");
  assert(storage != Storage::Embedded || embeds(key.size(), payloadSize));
  const std::size_t size = sizeof(Entry) + (deadline ? sizeof(Millis) : 0) + key.size() + payloadSize;
  auto* entry = new (slabs::allocate(size)) Entry;
  entry->type_ = static_cast<unsigned>(type) & 7U;
  entry->storage_ = static_cast<unsigned>(storage) & 3U;
  entry->hasDeadline_ = deadline ? 1 : 0;
  entry->lengths_ = (key.size() | (storage == Storage::Embedded ? payloadSize << 16 : 0)) & INT32_MAX;
  if (deadline) entry->changeDeadline(*deadline);
  key.copy(const_cast<char*>(entry->keyData()), key.size());
  return entry;
}

Entry* Entry::create(std::string_view key, Deadline deadline, Type type, std::size_t size) noexcept {
  if (embeds(key.size(), size)) return allocate(key, deadline, type, Storage::Embedded, size);
  return createExternal(key, deadline, type, size, false);
}

Entry* Entry::createExternal(std::string_view key, Deadline deadline, Type type, std::size_t size,
                             bool growing) noexcept {
  Entry* entry = allocate(key, deadline, type, Storage::External, sizeof(External));
  External value{nullptr, size & externalSizeMask, growing ? 1U : 0U};
  value.data = static_cast<char*>(slabs::allocate(value.blockSize()));
  entry->setPayload(value);
  return entry;
}

Entry* Entry::create(std::string_view key, Deadline deadline, Type type,
                     std::unique_ptr<Object> object) noexcept {
  Entry* entry = allocate(key, deadline, type, Storage::Object, sizeof(void*));
  entry->setPayload(object.release());
  return entry;
}

Entry* Entry::create(std::string_view key, Deadline deadline, SharedBytes bytes) noexcept {
  Entry* entry = allocate(key, deadline, Type::String, Storage::Shared, sizeof(External));
  entry->setPayload(bytes.release());
  return entry;
}

void Entry::destroy(Entry* entry) noexcept {
  if (entry->storage() == Storage::External)
    slabs::release(entry->external().data, entry->external().blockSize());
  if (entry->sharesBytes()) std::ignore = entry->takeReference();
  delete entry->object();
  slabs::release(entry, entry->allocationSize());
}

Entry* Entry::clone(Pacer& pacer) const {
  OwnedEntry copy;
  if (holdsObject()) {
    copy.reset(create(key(), deadline(), type(), object()->clone(pacer)));
  } else if (type() == Type::String && bytes().size() >= SharedBytes::smallest) {
    copy.reset(create(key(), deadline(), share()));
  } else {
    copy.reset(create(key(), deadline(), type(), bytes().size()));
    paced::copy(bytes(), copy->mutableBytes(), pacer);
  }
  copy->inheritFrom(*this);
  return copy.release();
}

Entry* Entry::relabel(std::string_view key, Deadline deadline) noexcept {
  if (deadline.has_value() == hasDeadline() && key == this->key()) {
    if (deadline) changeDeadline(*deadline);
    return this;
  }
  // A pointer to the value changes hands. Embedded bytes are copied, and may not be embedded beside the new
  // key.
  const bool embedded = storage() == Storage::Embedded;
  Entry* entry = embedded ? create(key, deadline, type(), payloadSize())
                          : allocate(key, deadline, type(), storage(), payloadSize());
  std::copy_n(payload(), payloadSize(),
              embedded ? entry->mutableBytes() : const_cast<char*>(entry->payload()));
  entry->inheritFrom(*this);
  slabs::release(this, allocationSize());
  return entry;
}

SharedBytes Entry::share() const {
  assert(!holdsObject() && bytes().size() >= SharedBytes::smallest);
  if (!sharesBytes()) {
    auto* self = const_cast<Entry*>(this);
    self->setPayload(SharedBytes(self->mutableBytes(), bytes().size()).release());
    self->storage_ = static_cast<unsigned>(Storage::Shared);
  }
  SharedBytes own = takeReference();
  SharedBytes other = own;
  std::ignore = own.release();
  return other;
}

bool Entry::changesInPlace(std::size_t size) const noexcept {
  const std::size_t own = bytes().size();
  if (own <= size_classes::largest || size > heap::goodSize(own)) return false;
  return !sharesBytes() || sharedControl()->holders.load(std::memory_order_acquire) == 1;
}

std::string_view Entry::sharedBytes() const noexcept {
  const auto* control = sharedControl();
  return {control->data, control->size};
}

void Entry::stopSharing() noexcept {
  const std::size_t size = bytes().size();
  setPayload(External{takeReference().takeBlock(), size & externalSizeMask, 0});
  storage_ = static_cast<unsigned>(Storage::External);
}

Entry* Entry::resize(std::size_t size) noexcept {
  assert(!holdsObject());
  if (sharesBytes()) [[unlikely]]
    stopSharing();
  const std::string_view old = bytes();
  if (size == old.size()) return this;
  const bool embedded = storage() == Storage::Embedded;
  const bool growing = type() == Type::String && size > maxEmbeddedGrowingBytes &&
                       (size > old.size() || (!embedded && external().growing != 0));
  const bool willEmbed = !growing && embeds(keySize(), size);
  if (!embedded && !willEmbed) {
    External value{nullptr, size & externalSizeMask, growing ? 1U : 0U};
    value.data =
        static_cast<char*>(slabs::reallocate(external().data, external().blockSize(), value.blockSize()));
    setPayload(value);
    return this;
  }
  if (embedded && willEmbed &&
      slabs::goodSize(allocationSize() - old.size() + size) == slabs::goodSize(allocationSize())) {
    lengths_ = (keySize() | size << 16) & INT32_MAX;
    return this;
  }
  Entry* entry = willEmbed ? allocate(key(), deadline(), type(), Storage::Embedded, size)
                           : createExternal(key(), deadline(), type(), size, growing);
  old.copy(entry->mutableBytes(), size);
  entry->inheritFrom(*this);
  destroy(this);
  return entry;
}

Entry* Entry::relocate(Relocator& relocator) noexcept {
  if (sharesBytes() && sharedControl()->holders == 1) stopSharing();
  if (storage() == Storage::External) {
    External value = external();
    value.data = relocator.offerSlabBlock(value.data, value.blockSize());
    setPayload(value);
  }
  return relocator.offerSlabBlock(this, allocationSize());
}

std::size_t Entry::memoryUsage() const noexcept {
  const std::size_t own = slabs::goodSize(allocationSize());
  if (holdsObject()) return own + object()->memoryUsage();
  if (sharesBytes()) return own + heap::goodSize(bytes().size());
  return storage() == Storage::External ? own + slabs::goodSize(external().blockSize()) : own;
}

std::size_t Entry::payloadSize() const noexcept {
  if (storage() == Storage::Embedded) return lengths() >> 16;
  return holdsObject() ? sizeof(void*) : sizeof(External);
}

std::size_t Entry::allocationSize() const noexcept {
  return sizeof(Entry) + (payload() - tail()) + payloadSize();
}

void Entry::inheritFrom(const Entry& other) noexcept {
  variant_ = other.variant_;
  mark_ = other.mark_;
  access_ = other.access_;
}

}  // namespace dictum::store
