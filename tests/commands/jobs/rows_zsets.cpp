#include "tests/commands/jobs/long_commands.hpp"

namespace dictum::test {

std::vector<LongCommand> longCommandsOfSortedSets() { return {}; }

}  // namespace dictum::test
