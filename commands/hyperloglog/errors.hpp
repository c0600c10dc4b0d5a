#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error notHyperLogLog{"WRONGTYPE Key is not a valid HyperLogLog string value."};
inline constexpr Error hllCorrupt{"INVALIDOBJ Corrupted HLL object detected"};
inline constexpr Error hllMissing{"ERR The specified key does not exist"};
inline constexpr Error hllNotSparse{"ERR HLL encoding is not sparse"};
inline constexpr Error hllFormsDisagree{"TESTFAILED dense/sparse disagree"};

}  // namespace dictum::commands::errors
