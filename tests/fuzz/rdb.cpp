// A file is loaded or refused, a check of it comes to the same verdict, and what was loaded can be written
// and loaded again. The checksum is not verified, as it would turn nearly every input away.

#include <string>
#include <string_view>

#include "store/keyspace/store.hpp"
#include "tests/fuzz/support/target.hpp"
#include "tests/store/rdb/files.hpp"

namespace dictum::fuzz {

void tryInput(std::string_view input) {
  const std::string file(input);
  store::Store first(4, {1, 2}, 1);
  // So low that a few elements take a value through all its forms.
  first.environment().limits = {.hashMaxListpackEntries = 4,
                                .setMaxIntsetEntries = 4,
                                .setMaxListpackEntries = 5,
                                .zsetMaxListpackEntries = 4,
                                .listMaxListpackSize = 3,
                                .streamNodeMaxEntries = 3};
  if (file.size() % 3 == 0) first.environment().dialect = store::Dialect::Valkey;
  const bool skips = file.size() % 2 == 0;
  const std::string verdict = test::load(
      first, file, {.verifiesChecksum = false, .checksOnly = true, .skipsUnsupportedKeys = skips}, 7);
  check(test::load(first, file,
                   {.sourceSize = file.size(), .verifiesChecksum = false, .skipsUnsupportedKeys = skips}) ==
            verdict,
        "a check and a load disagree");

  store::Store second(4, {3, 4}, 2);
  check(test::load(second, test::fileOf(first, true, file.size() % 4)).empty(), "a written file is refused");
  check(store::featuresIn(first) == store::featuresIn(second), "a feature is lost");
  for (int index = 0; index < first.databaseCount(); ++index)
    check(first.database(index).keyspace().size() == second.database(index).keyspace().size(),
          "a key is lost");
}

}  // namespace dictum::fuzz
