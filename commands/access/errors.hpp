#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error wrongPassword{"WRONGPASS invalid username-password pair or user is disabled."};
inline constexpr Error noPasswordIsSet{
    "ERR AUTH <password> called without any password configured for the default user. Are you sure your "
    "configuration is correct?"};

}  // namespace dictum::commands::errors
