#pragma once

#include <functional>

#include "store/rdb/encoder.hpp"

namespace dictum::store::rdb {

/// Goes on writing a value until the encoder is full. Returns true once the value is whole.
using Remainder = std::function<bool(Encoder&)>;

}  // namespace dictum::store::rdb
