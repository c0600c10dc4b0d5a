#include "server/config/option_table.hpp"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "dict/map.hpp"
#include "server/config/option_rows.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

constexpr std::size_t longerThanAnyName = 64;

/// The rows of all files as one list, with an index of their names.
struct OptionTable {
  OptionTable() {
    for (const auto part : {generalOptions(), accessOptions(), tlsOptions(), memoryOptions(),
                            diagnosticsOptions(), snapshotOptions(), aofOptions(), replicationOptions(),
                            clusterOptions(), unmetOptions(), ignoredOptions()})
      rows.insert(rows.end(), part.begin(), part.end());
    for (const Option& row : rows)
      for (const std::string& name : splitAtSpaces(row.names))
        check(byName.insert(row.names.substr(row.names.find(name), name.size()), &row),
              "an option was declared twice");
    while (byName.dict().rehash(100)) {
    }
  }

  std::vector<Option> rows;
  Map<std::string_view, const Option*, CaselessHash, CaselessEqual> byName;
};

const OptionTable& optionTable() {
  static const OptionTable table;
  return table;
}

/// How many letters must be added, dropped or replaced to make one text of the other.
std::size_t editDistance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t at = 0; at < to.size(); ++at) {
      const std::size_t replaced = diagonal + (letter == to[at] ? 0 : 1);
      diagonal = std::exchange(row[at + 1], std::min({replaced, row[at] + 1, row[at + 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::span<const Option> allOptions() { return optionTable().rows; }

const Option* findOption(std::string_view name) {
  const auto* found = name.size() < longerThanAnyName ? optionTable().byName.find(name) : nullptr;
  return found ? *found : nullptr;
}

std::string nearestOptionName(std::string_view misspelt) {
  const std::string wanted = store::lowerCase(misspelt.substr(0, longerThanAnyName));
  std::string nearest;
  std::size_t bestDistance = std::min(std::max<std::size_t>(2, wanted.size() / 3) + 1, wanted.size());
  for (const Option& option : allOptions()) {
    for (const std::string& name : splitAtSpaces(option.names)) {
      const std::size_t distance = editDistance(wanted, name);
      if (distance >= bestDistance) continue;
      bestDistance = distance;
      nearest = name;
    }
  }
  return nearest;
}

}  // namespace dictum::server
