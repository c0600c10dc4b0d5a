#include "commands/core/key_positions.hpp"

namespace dictum::commands {

std::vector<KeyPositions::Access> KeyPositions::accesses(Words words) const {
  std::vector<Access> found;
  if (!forEach(words, [&](std::size_t position) { found.push_back({position, otherUse}); }) || found.empty())
    return {};
  found.front().use = useOfFirst(words);

  const std::size_t databaseAt = databaseFinder ? databaseFinder(words) : 0;
  if (databaseAt == 0) return found;
  if (found.size() == 1) found.push_back({found.front().position, use::create});
  found.back().database = store::parseInteger(words[databaseAt]);
  return found;
}

}  // namespace dictum::commands
