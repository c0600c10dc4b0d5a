#pragma once

#include <functional>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/environment.hpp"
#include "store/rdb/encoder.hpp"
#include "store/rdb/format.hpp"
#include "store/rdb/remainder.hpp"
#include "store/rdb/version.hpp"

namespace dictum::store::rdb {

Features featuresOf(const Entry& entry) noexcept;

/// How the value is written in that version, which must hold its features.
TypeCode typeCodeOf(const Entry& entry, Version version) noexcept;

/// Writes the front of a value as `type`, which `typeCodeOf` has given. The remainder is null if that was
/// all.
[[nodiscard]] Remainder beginValue(Encoder& out, Environment& environment, const Entry& entry, TypeCode type);

/// For an encoder that is never full.
inline void writeValue(Encoder& out, Environment& environment, const Entry& entry, TypeCode type) {
  if (const Remainder remainder = beginValue(out, environment, entry, type)) remainder(out);
}

/// Writes a whole value, and calls `drain` to empty the encoder whenever that is full. Unlike between the
/// calls of a `Remainder`, not even a rehash may move the value meanwhile.
void writeValue(Encoder& out, Environment& environment, const Entry& entry, TypeCode type,
                const std::function<void()>& drain);

}  // namespace dictum::store::rdb
