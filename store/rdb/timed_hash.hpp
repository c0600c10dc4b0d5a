#pragma once

#include "store/compatibility/dialect.hpp"
#include "store/keyspace/entry.hpp"
#include "store/keyspace/environment.hpp"
#include "store/rdb/decoder.hpp"
#include "store/rdb/encoder.hpp"
#include "store/rdb/format.hpp"
#include "store/rdb/remainder.hpp"
#include "store/rdb/texts.hpp"
#include "store/types/hash/hash.hpp"

/// Hashes with TTLs on their fields. Fields that are due are read and written like the others: removing one
/// is a change that replicas and the AOF must hear of, so it is left to expiry.
namespace dictum::store::rdb {

/// Reads any of the types 22 to 25. Null for a hash without fields.
OwnedEntry readTimedHash(Decoder& in, TypeCode type, Dialect dialect, Environment& environment,
                         Texts& scratch);

/// Writes the front of a hash that has deadlines, as `HashWithDeadlines` or `ValkeyHashWithDeadlines`, or
/// without them as `Hash`.
[[nodiscard]] Remainder beginTimedHash(Encoder& out, const Hash& hash, TypeCode type);

}  // namespace dictum::store::rdb
