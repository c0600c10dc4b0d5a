#pragma once

#include "store/keyspace/entry.hpp"
#include "store/keyspace/environment.hpp"
#include "store/rdb/decoder.hpp"
#include "store/rdb/format.hpp"
#include "store/rdb/texts.hpp"

namespace dictum::store::rdb {

/// Reads a stream of any type code, and refuses one whose parts contradict each other.
OwnedEntry readStream(Decoder& in, TypeCode type, Environment& environment, Texts& scratch);

}  // namespace dictum::store::rdb
