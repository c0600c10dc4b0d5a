#include "tests/commands/jobs/long_commands.hpp"

namespace dictum::test {

std::vector<LongCommand> longCommandsOfPayloads() { return {}; }

}  // namespace dictum::test
