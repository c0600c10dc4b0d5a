#include "server/persistence/whole_snapshot.hpp"

#include "store/rdb/sliced_entry.hpp"
#include "store/snapshot/key_scan.hpp"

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
  constexpr int bucketsPerBatch = 16;
  store::KeyScan scan;
  do {
    for (const store::Entry* entry : scan.batch(database.keyspace(), bucketsPerBatch))
      writeEntry(output, file, database.index(), *entry);
  } while (scan.advance() && !file.outcome());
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
