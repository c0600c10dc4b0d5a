#include "commands/core/error_counts.hpp"

#include <algorithm>

namespace dictum::commands {

void ErrorCounts::add(std::string_view error) {
  // A script can make up codes without end.
  constexpr std::size_t maxCodes = 128;
  constexpr std::size_t longestCode = 32;
  ++total;
  std::string_view code = error.substr(0, error.find(' '));
  const auto isPlain = [](char letter) { return letter > ' ' && letter <= '~' && letter != ':'; };
  if (code.size() > longestCode || !std::ranges::all_of(code, isPlain)) code = "ERR";
  if (const auto known = byCode.find(code); known != byCode.end())
    ++known->second;
  else if (byCode.size() < maxCodes)
    byCode.emplace(code, 1);
}

}  // namespace dictum::commands
