#pragma once

#include <string_view>

#include "store/keyspace/entry.hpp"

namespace dictum::store {

/// A view of one field of a hash, valid until the hash changes.
struct Field {
  std::string_view name;
  std::string_view value;
  Deadline deadline;
};

}  // namespace dictum::store
