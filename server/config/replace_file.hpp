#pragma once

#include <string>
#include <string_view>

namespace dictum::server {

/// Gives a file new contents in one step, or not at all: then this throws a `std::system_error`. The file
/// keeps its mode and, where that is allowed, its owner. A symbolic link stays, and its target is replaced.
void replaceFile(const std::string& path, std::string_view contents);

}  // namespace dictum::server
