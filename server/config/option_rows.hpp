#pragma once

#include <span>

#include "server/config/option.hpp"

namespace dictum::server {

// The parts of the option table. A row's backing alone decides how it is treated, whichever part it is in.

std::span<const Option> generalOptions();
std::span<const Option> accessOptions();
std::span<const Option> tlsOptions();
std::span<const Option> memoryOptions();
std::span<const Option> diagnosticsOptions();
std::span<const Option> snapshotOptions();
std::span<const Option> aofOptions();
std::span<const Option> replicationOptions();
std::span<const Option> clusterOptions();
std::span<const Option> unmetOptions();
std::span<const Option> ignoredOptions();

}  // namespace dictum::server
