#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "store/keyspace/store.hpp"
#include "store/rdb/checksum.hpp"
#include "store/rdb/loader.hpp"
#include "store/rdb/sliced_entry.hpp"
#include "store/rdb/writer.hpp"
#include "store/snapshot/output.hpp"

namespace dictum::test {

/// Gives out a text in pieces, and spoils each piece before the next, as a reader of files would.
class TextSource final : public store::rdb::Source {
 public:
  explicit TextSource(std::string text, std::size_t pieceSize = 4096)
      : text_(std::move(text)), pieceSize_(pieceSize) {}

  std::string_view next() override {
    piece_.assign(piece_.size(), '?');
    piece_.assign(text_, offset_, pieceSize_);
    offset_ += piece_.size();
    return piece_;
  }

 private:
  std::string text_;
  std::size_t pieceSize_;
  std::size_t offset_ = 0;
  std::string piece_;
};

template <class Number>
std::string littleEndian(Number number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}

inline std::string withChecksum(std::string_view bytes) {
  return std::string(bytes) + littleEndian(store::rdb::checksum(0, bytes));
}

/// All databases as a file, in the environment's dialect. With a `sliceSize`, every entry goes out in slices.
inline std::string fileOf(store::Store& store, bool compresses = true, std::size_t sliceSize = 0) {
  store::rdb::Writer writer(
      store.environment(), compresses,
      store::rdb::oldestVersionFor(store::featuresIn(store), store.environment().dialect));
  writer.header();
  for (int index = 0; index < store.databaseCount(); ++index) {
    const store::Keyspace& keyspace = store.database(index).keyspace();
    if (keyspace.size() == 0) continue;
    writer.selectDatabase(index);
    writer.sizeHint(keyspace.size(), keyspace.expires().size());
    for (const store::Entry& entry : keyspace.keys().entries()) {
      if (sliceSize == 0)
        writer.entry(entry);
      else
        for (store::rdb::SlicedEntry sliced(entry); !sliced.writeSome(writer, sliceSize);) continue;
    }
  }
  writer.end();
  return withChecksum(writer.take().view());
}

/// The cause of the failure; empty if there was none.
inline std::string finish(store::rdb::Loader& loader) {
  while (loader.step(1000) == store::rdb::Progress::More) continue;
  return loader.failure().cause;
}

inline std::string load(store::Store& store, std::string file,
                        const store::rdb::Loader::Options& options = {}, std::size_t pieceSize = 4096) {
  TextSource source(std::move(file), pieceSize);
  store::rdb::Loader loader(source, store, options);
  return finish(loader);
}

}  // namespace dictum::test
