#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "tests/support/reserved_port.hpp"

namespace dictum::test {

/// From the ports of an example to those of a test.
using PortChanges = std::map<std::string, std::uint16_t>;

/// The text of a file in conf/, with other ports. Throws if it lacks one of those to be changed.
std::string exampleWith(const std::string& name, const PortChanges& ports);

/// Waits until a server on that port answers PING.
[[nodiscard]] bool comesToAnswer(std::uint16_t port);

}  // namespace dictum::test
