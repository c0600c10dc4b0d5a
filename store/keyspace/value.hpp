#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <string_view>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/environment.hpp"
#include "store/keyspace/keyspace.hpp"
#include "store/keyspace/name.hpp"
#include "store/keyspace/object.hpp"

namespace dictum::store {

/// A view of whatever one key holds, which may be nothing. The class of each type derives from it, adds no
/// state, and builds on its protected part; they take a missing key for an empty value, which the first write
/// creates.
///
/// Only a handle gives one out. It and the bytes seen through it are valid until the key is next written to.
/// It cannot be copied: a copy of a `const` one could change the key unseen by snapshots, watchers and
/// replicas.
///
/// Invariant: if there is a `home_`, `entry_` is what that holds for `key_`, and `key_` has its hash.
class Value {
 public:
  Value(Environment& environment, Keyspace* home, Key key, Entry* entry) noexcept
      : environment_(&environment), home_(home), key_(key), entry_(entry) {}
  Value(const Value&) = delete;
  Value& operator=(const Value&) = delete;

  bool exists() const noexcept { return entry_ != nullptr; }
  Key key() const noexcept { return key_; }
  Deadline deadline() const noexcept { return entry_ ? entry_->deadline() : std::nullopt; }
  /// Null for a missing key.
  const Entry* entry() const noexcept { return entry_; }

#ifndef NDEBUG
  /// Whether `noteEdit` has been called on this view.
  bool edited() const noexcept { return edited_; }
#endif

  /// Whether a key of this type may be seen through this class.
  static constexpr bool accepts(Type) noexcept { return true; }

  /// The key must exist.
  void setDeadline(Deadline deadline) noexcept;
  /// Deletes the key. Returns whether it existed.
  bool erase() noexcept;
  /// Deletes the key and hands over its entry, if any.
  [[nodiscard]] OwnedEntry take() noexcept;
  /// Makes the key hold the value and deadline of `entry`, whatever either's key or type was; deletes it for
  /// null.
  void install(OwnedEntry entry) noexcept;
  /// Makes the key a string, whatever it was. `text` must not lie in the old value.
  void assign(std::string_view text, Deadline deadline = std::nullopt) noexcept;
  /// For eviction by the time of the last change (LRM).
  void recordTimeOfChange() noexcept {
    if (entry_) entry_->setAccess(Usage::secondsClock(environment_->now));
  }

 protected:
  Environment& environment() const noexcept { return *environment_; }
  const Limits& limits() const noexcept { return environment_->limits; }

  /// The value's object; null if it is bytes or missing.
  template <std::derived_from<Object> Kind>
  Kind* object() const noexcept {
    return entry_ ? static_cast<Kind*>(entry_->object()) : nullptr;
  }
  /// The bytes of a value that is no object; none for a missing key.
  std::string_view bytes() const noexcept { return entry_ ? entry_->bytes() : std::string_view(); }
  char* mutableBytes() noexcept { return entry_->mutableBytes(); }
  bool variant() const noexcept { return exists() && entry_->variant(); }
  void setVariant(bool variant) noexcept { entry_->setVariant(variant); }
  /// For a hash that has just taken a form with field deadlines. That lasts until the value is replaced.
  void markHasFieldDeadlines() noexcept;
  /// For a hash that has just got a new earliest field deadline.
  void noteFieldDeadline(Millis deadline) noexcept {
    if (home_) home_->noteFieldDeadline(key_.hash, deadline);
  }

  /// For a change to an object that may leave its `digest` as it was. It lets debug builds notice all the
  /// same.
  void noteEdit() noexcept {
#ifndef NDEBUG
    edited_ = true;
#endif
  }

  /// Replaces `removed` bytes at `offset` by `added` bytes for the caller to fill, and returns where those
  /// are. A missing key is created with `type`.
  char* splice(Type type, std::size_t offset, std::size_t removed, std::size_t added) noexcept;
  /// These two replace the whole value, in whichever form it was, and keep the deadline. The first returns
  /// the bytes to fill.
  char* becomeBytes(Type type, std::size_t size) noexcept;
  void become(Type type, std::unique_ptr<Object> object) noexcept;
  /// The same for an entry that has been made with this key and deadline.
  void becomeEntry(OwnedEntry entry) noexcept { replace(entry.release()); }
  /// See `Entry::changesInPlace`.
  char* endOfBytes() noexcept { return entry_->endOfBytes(); }

 private:
  template <std::derived_from<Value>>
  friend class ReadHandle;
  template <std::derived_from<Value>>
  friend class WriteHandle;

  void viewSameKeyAs(const Value& other) noexcept {
    environment_ = other.environment_;
    key_ = other.key_;
    entry_ = other.entry_;
  }
  void noteNewDeadline() noexcept {
    if (environment_->expiresOnlyLocalKeys()) [[unlikely]]
      noteDeadlineOnReplica();
  }
  /// Tells the keyspace of a deadline that a replica's own client has just set.
  [[gnu::noinline]] void noteDeadlineOnReplica() noexcept;
  [[gnu::noinline]] bool assignShared(std::string_view text, Deadline deadline) noexcept;
  /// Gives a missing key its first entry.
  void create(Entry* entry) noexcept;
  /// Puts a new entry in the place of the key's own, if it has one, and frees that.
  [[gnu::noinline]] void replace(Entry* entry) noexcept;
  /// Points this view, and the keyspace, to where the key's entry now lies.
  void follow(Entry* moved) noexcept;

  Environment* environment_;
  /// The keyspace that must hear of changes. Null for a draft, and for reading.
  Keyspace* home_;
  Key key_;
  Entry* entry_;
#ifndef NDEBUG
  bool edited_ = false;
#endif
};

/// The base of the class for one type.
template <Type OwnType>
class TypedValue : public Value {
 public:
  using Value::Value;

  static constexpr bool accepts(Type type) noexcept { return type == OwnType; }

 protected:
  char* splice(std::size_t offset, std::size_t removed, std::size_t added) noexcept {
    return Value::splice(OwnType, offset, removed, added);
  }
  char* becomeBytes(std::size_t size) noexcept { return Value::becomeBytes(OwnType, size); }
  void become(std::unique_ptr<Object> object) noexcept { Value::become(OwnType, std::move(object)); }
};

/// A value in no database, which starts out missing: scratch space, or a result to `take` and `install`.
template <std::derived_from<Value> T>
class Draft : public T {
 public:
  explicit Draft(Environment& environment) noexcept : T(environment, nullptr, Key(), nullptr) {}
  ~Draft() { Value::erase(); }
};

}  // namespace dictum::store
