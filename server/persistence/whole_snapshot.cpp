#include "server/persistence/whole_snapshot.hpp"

#include <vector>

#include "dict/prefetch.hpp"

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

void writeWholeSnapshot(store::Store& store, const store::SnapshotPreamble& preamble, SnapshotFile& file) {
  store::SnapshotOutput output(store, file, preamble);
  for (int index = 0; index < store.databaseCount(); ++index)
    writeDatabase(output, file, store.database(index));
  output.finish();
  file.close(true);
}

}  // namespace dictum::server
