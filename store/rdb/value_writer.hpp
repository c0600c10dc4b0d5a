#pragma once

#include <functional>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/environment.hpp"
#include "store/rdb/encoder.hpp"
#include "store/rdb/format.hpp"

namespace dictum::store::rdb {

/// Goes on with a value until the encoder is full. Returns true once the value is whole.
using Remainder = std::function<bool(Encoder&)>;

TypeCode typeCodeOf(const Entry& entry) noexcept;

/// Writes the front of a value in the form that `typeCodeOf` names. The remainder is null if that was all.
[[nodiscard]] Remainder beginValue(Encoder& out, Environment& environment, const Entry& entry);

/// For an encoder that is never full.
inline void writeValue(Encoder& out, Environment& environment, const Entry& entry) {
  if (const Remainder remainder = beginValue(out, environment, entry)) remainder(out);
}

}  // namespace dictum::store::rdb
