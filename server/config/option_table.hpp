#pragma once

#include <span>
#include <string>
#include <string_view>

#include "server/config/option.hpp"

namespace dictum::server {

std::span<const Option> allOptions();

/// By any of its names, in any letter case.
const Option* findOption(std::string_view name);

/// The name that `misspelt` most likely stands for; empty if none is close.
std::string nearestOptionName(std::string_view misspelt);

}  // namespace dictum::server
