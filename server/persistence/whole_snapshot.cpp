#include "server/persistence/whole_snapshot.hpp"

#include <string>
#include <vector>

#include "commands/core/version.hpp"
#include "commands/scripting/scripting.hpp"
#include "dict/prefetch.hpp"
#include "store/memory/heap.hpp"
#include "store/snapshot/output.hpp"

namespace dictum::server {

namespace {

void writeEntry(store::SnapshotOutput& output, SnapshotFile& file, int database, const store::Entry& entry) {
  if (store::rdb::SlicedEntry::isLarge(entry)) {
    output.beginLarge(database, entry);
    while (!output.continueLarge()) file.awaitRoom();
  } else {
    output.write(database, entry);
  }
  file.awaitRoom();
}

void writeDatabase(store::SnapshotOutput& output, SnapshotFile& file, const store::Database& database) {
  constexpr std::size_t entriesToPrefetch = 64;
  std::vector<const store::Entry*> found;
  Cursor cursor = 0;
  do {
    found.clear();
    do {
      cursor = database.keyspace().keys().scan(cursor, [&](const store::Entry& entry) {
        prefetch(&entry);
        found.push_back(&entry);
      });
    } while (cursor != 0 && found.size() < entriesToPrefetch);
    for (const store::Entry* entry : found) writeEntry(output, file, database.index(), *entry);
  } while (cursor != 0 && !file.outcome());
}

}  // namespace

void writeWholeSnapshot(commands::Engine& engine, SnapshotFile& file, bool compresses) {
  store::Store& store = engine.store();
  store::SnapshotOutput output(store, file,
                               {{{"redis-ver", std::string(commands::redisVersion)},
                                 {"dictum-ver", std::string(commands::dictumVersion)},
                                 {"redis-bits", "64"},
                                 {"ctime", std::to_string(store.environment().now / 1000)},
                                 {"used-mem", std::to_string(store::heap::used())}},
                                engine.scripting().librarySources(),
                                compresses});
  for (int index = 0; index < store.databaseCount(); ++index)
    writeDatabase(output, file, store.database(index));
  output.finish();
  file.close(true);
}

}  // namespace dictum::server
