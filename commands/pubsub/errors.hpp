#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error shardSubscriptionInTransaction{
    "ERR SSUBSCRIBE isn't allowed for a DENY BLOCKING client"};

}  // namespace dictum::commands::errors
