#include "tests/commands/jobs/long_commands.hpp"

namespace dictum::test {

std::vector<LongCommand> longCommandsOfSets() { return {}; }

}  // namespace dictum::test
