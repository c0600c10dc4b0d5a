#pragma once

#include <string>
#include <string_view>

#include "tests/support/endpoint.hpp"

namespace dictum::test {

/// A field of INFO, asked for those sections; empty if they have none of that name.
std::string infoField(Endpoint& client, std::string_view name, std::string_view sections = "");

/// Waits until a field of the default sections has that value.
[[nodiscard]] bool infoComesToShow(Endpoint& client, std::string_view name, std::string_view value);

}  // namespace dictum::test
