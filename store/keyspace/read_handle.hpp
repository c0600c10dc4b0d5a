#pragma once

#include <concepts>

#include "store/keyspace/value.hpp"

namespace dictum::store {

/// Why a handle is false: the key holds another type.
struct WrongType {
  Type found;
};

/// A key opened for reading as a `T`. A missing key reads as an empty `T`. The handle may be copied, and the
/// `T` in it may not, so there is no way from here to a `T` that is not const.
template <std::derived_from<Value> T>
class [[nodiscard]] ReadHandle {
 public:
  ReadHandle(Environment& environment, Key key, Entry* entry) noexcept
      : value_(environment, nullptr, key, entry) {}
  /// A read-only view of a key that is open already.
  explicit ReadHandle(const Value& value) noexcept
      : ReadHandle(*value.environment_, value.key_, value.entry_) {}

  ReadHandle(const ReadHandle& other) noexcept : ReadHandle(other.value_) {}
  ReadHandle& operator=(const ReadHandle& other) noexcept {
    if (this != &other) static_cast<Value&>(value_).viewSameKeyAs(other.value_);
    return *this;
  }

  /// False if the key holds another type.
  explicit operator bool() const noexcept { return !value_.exists() || T::accepts(value_.entry()->type()); }
  WrongType error() const noexcept { return {value_.entry()->type()}; }

  const T& operator*() const noexcept { return value_; }
  const T* operator->() const noexcept { return &value_; }

 private:
  T value_;
};

}  // namespace dictum::store
