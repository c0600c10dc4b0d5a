#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <string_view>

#include "store/memory/shared_bytes.hpp"

namespace dictum::store {

class Object;
class Pacer;
class Relocator;

/// Milliseconds since the Unix epoch.
using Millis = std::int64_t;
using Deadline = std::optional<Millis>;

enum class Type : std::uint8_t { String, List, Set, SortedSet, Hash, Stream };

/// A key with its value in one allocation: 8 bytes of header, the deadline if there is one, the key, the
/// value.
///
/// The value is either bytes (a string, or a packed collection) or an `Object`. A few bytes are embedded; for
/// more, and for an object, the entry holds a pointer. Many bytes may be shared with requests and replies,
/// and are then copied before they are changed. A call that returns an entry may have moved it: the old
/// address is then gone.
///
/// Invariants:
/// - An embedded value has at most `maxEmbeddedBytes`, and its key's length fits in 16 bits.
/// - Shared bytes are never written to: the entry first takes a block of its own.
/// - The header tells the size of the allocation, which the slabs need to free it.
class Entry {
 public:
  /// Beyond this, copying the value whenever the key or deadline changes costs more than a pointer does.
  static constexpr std::size_t maxEmbeddedBytes = 1024;
  static constexpr std::uint32_t accessMask = (1U << 25) - 1;

  /// An entry with `size` bytes for the caller to fill.
  [[nodiscard]] static Entry* create(std::string_view key, Deadline deadline, Type type,
                                     std::size_t size) noexcept;
  [[nodiscard]] static Entry* create(std::string_view key, Deadline deadline, Type type,
                                     std::unique_ptr<Object> object) noexcept;
  /// A string.
  [[nodiscard]] static Entry* create(std::string_view key, Deadline deadline, SharedBytes bytes) noexcept;
  static void destroy(Entry* entry) noexcept;

  /// A deep copy, but for the bytes of a long string, which the two then share. In a job it may yield.
  [[nodiscard]] Entry* clone(Pacer& pacer) const;
  /// The same value under another key or deadline.
  [[nodiscard]] Entry* relabel(std::string_view key, Deadline deadline) noexcept;
  /// Makes a value of bytes `size` long, keeping its front.
  [[nodiscard]] Entry* resize(std::size_t size) noexcept;
  /// Offers the entry and its bytes, but not its object, to `relocator`.
  [[nodiscard]] Entry* relocate(Relocator& relocator) noexcept;

  Type type() const noexcept { return static_cast<Type>(type_); }
  std::string_view key() const noexcept { return {keyData(), keySize()}; }

  bool hasDeadline() const noexcept { return hasDeadline_ != 0; }
  Deadline deadline() const noexcept { return hasDeadline() ? Deadline(load<Millis>(tail())) : std::nullopt; }
  bool expiredAt(Millis now) const noexcept { return hasDeadline() && load<Millis>(tail()) < now; }
  /// The entry must have a deadline.
  void changeDeadline(Millis deadline) noexcept {
    assert(hasDeadline());
    std::memcpy(const_cast<char*>(tail()), &deadline, sizeof deadline);
  }

  bool embedsValue() const noexcept { return storage() == Storage::Embedded; }
  bool holdsObject() const noexcept { return storage() == Storage::Object; }
  Object* object() const noexcept { return holdsObject() ? load<Object*>(payload()) : nullptr; }
  /// The value of an entry that holds no object.
  [[gnu::always_inline]] std::string_view bytes() const noexcept {
    if (storage() == Storage::Embedded) return {payload(), lengths() >> 16};
    if (sharesBytes()) [[unlikely]]
      return sharedBytes();
    const External value = external();
    return {value.data, value.size};
  }
  char* mutableBytes() noexcept {
    if (storage() == Storage::Embedded) return const_cast<char*>(payload());
    if (sharesBytes()) [[unlikely]]
      stopSharing();
    return external().data;
  }

  /// A counted reference to the bytes as they are now, which must be at least `SharedBytes::smallest`. They
  /// stay where they are, so to a reader the entry is unchanged.
  SharedBytes share() const;
  bool sharesBytes() const noexcept { return storage() == Storage::Shared; }

  /// For a value of more bytes than a slab holds: whether it can be changed, and grow to `size`, where it
  /// lies. The room up to that size may then be written ahead of `resize`, through `endOfBytes`.
  bool changesInPlace(std::size_t size) const noexcept;
  char* endOfBytes() noexcept { return const_cast<char*>(bytes().data() + bytes().size()); }

  /// One bit for the value's type to use, to tell two of its forms apart.
  bool variant() const noexcept { return variant_ != 0; }
  void setVariant(bool variant) noexcept { variant_ = variant ? 1 : 0; }

  /// Whether it is a hash in which some field has a deadline, due or not.
  bool hasFieldDeadlines() const noexcept { return type() == Type::Hash && variant(); }

  /// When or how often the key was used; see `Usage`.
  std::uint32_t access() const noexcept { return access_; }
  void setAccess(std::uint32_t access) noexcept { access_ = access & accessMask; }

  /// Differs from `Environment::mark` while a snapshot has yet to write the entry.
  bool mark() const noexcept { return mark_ != 0; }
  void setMark(bool mark) noexcept { mark_ = mark ? 1 : 0; }

  /// The bytes of the entry and of all that hangs off it.
  std::size_t memoryUsage() const noexcept;

 private:
  /// What the payload, the part behind the key, is.
  enum class Storage : std::uint8_t {
    /// The value's bytes.
    Embedded,
    /// An `External`, which points to them.
    External,
    /// A pointer to an `Object`.
    Object,
    /// A pointer to a `SharedBytes::Control`, with room to become an `External` in place.
    Shared,
  };

  struct External {
    /// What is allocated for the bytes.
    std::size_t blockSize() const noexcept;

    char* data;
    std::size_t size : 63;
    /// A string that has grown is likely to grow again, so it gets the heap's wider size classes.
    std::size_t growing : 1;
  };

  Entry() = default;

  template <class T>
  static T load(const char* at) noexcept {
    T value;
    std::memcpy(static_cast<void*>(&value), at,
                sizeof(T));  // NOLINT(bugprone-sizeof-expression): T may be a pointer
    return value;
  }

  static bool embeds(std::size_t keySize, std::size_t size) noexcept {
    return size <= maxEmbeddedBytes && keySize <= UINT16_MAX;
  }

  static Entry* createExternal(std::string_view key, Deadline deadline, Type type, std::size_t size,
                               bool growing) noexcept;
  /// An entry with everything but its payload.
  static Entry* allocate(std::string_view key, Deadline deadline, Type type, Storage storage,
                         std::size_t payloadSize) noexcept;

  Storage storage() const noexcept { return static_cast<Storage>(storage_); }
  /// What follows the header.
  const char* tail() const noexcept { return reinterpret_cast<const char*>(this) + sizeof(Entry); }
  const char* keyData() const noexcept { return tail() + hasDeadline_ * sizeof(Millis); }
  std::size_t lengths() const noexcept { return lengths_; }
  std::size_t keySize() const noexcept {
    return storage() == Storage::Embedded ? lengths() & UINT16_MAX : lengths();
  }
  const char* payload() const noexcept { return keyData() + keySize(); }
  std::size_t payloadSize() const noexcept;
  std::size_t allocationSize() const noexcept;
  External external() const noexcept { return load<External>(payload()); }
  SharedBytes::Control* sharedControl() const noexcept { return load<SharedBytes::Control*>(payload()); }
  void setPayload(const auto& value) noexcept;
  std::string_view sharedBytes() const noexcept;
  /// Moves the entry's reference to its shared bytes into the result, which releases it unless it is put
  /// back.
  SharedBytes takeReference() const noexcept { return SharedBytes(sharedControl()); }
  void stopSharing() noexcept;
  void inheritFrom(const Entry& other) noexcept;

  std::uint32_t type_ : 3 = 0;
  std::uint32_t storage_ : 2 = 0;
  std::uint32_t hasDeadline_ : 1 = 0;
  std::uint32_t variant_ : 1 = 0;
  std::uint32_t access_ : 25 = 0;
  std::uint32_t mark_ : 1 = 0;
  /// The key's length; for an embedded value, the key's in the low 16 bits and the value's above them.
  std::uint32_t lengths_ : 31 = 0;
};

static_assert(sizeof(Entry) == 8 && alignof(Entry) == 4);

struct EntryDeleter {
  void operator()(Entry* entry) const noexcept { Entry::destroy(entry); }
};

/// An entry that is in no database.
using OwnedEntry = std::unique_ptr<Entry, EntryDeleter>;

}  // namespace dictum::store
