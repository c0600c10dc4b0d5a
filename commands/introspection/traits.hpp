#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "commands/core/command.hpp"

namespace dictum::commands::introspection {

// What a row says of its command, under Redis's names and in Redis's order.

std::string_view groupName(Group group);
std::vector<std::string_view> flagNames(const Registered& command);
/// Each starts with `@`.
std::vector<std::string> aclCategories(const Registered& command);

}  // namespace dictum::commands::introspection
