#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error nestedMulti{"ERR MULTI calls can not be nested"};
inline constexpr Error execWithoutMulti{"ERR EXEC without MULTI"};
inline constexpr Error discardWithoutMulti{"ERR DISCARD without MULTI"};
inline constexpr Error watchInsideMulti{"ERR WATCH inside MULTI is not allowed"};
inline constexpr Error transactionFailed{"EXECABORT Transaction discarded because of previous errors."};

}  // namespace dictum::commands::errors
