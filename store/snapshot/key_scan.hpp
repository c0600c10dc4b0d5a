#pragma once

#include <span>
#include <vector>

#include "dict/cursor.hpp"
#include "dict/prefetch.hpp"
#include "store/keyspace/keyspace.hpp"

namespace dictum::store {

/// A pass over a keyspace's entries, with the guarantees of the dict's scan. They come in batches, so that
/// their cache misses overlap.
class KeyScan {
 public:
  /// The entries of the next `buckets` buckets, valid until the keyspace changes. Without an `advance`, the
  /// next batch starts at the same place.
  std::span<Entry* const> batch(const Keyspace& keyspace, int buckets) {
    found_.clear();
    batchEnd_ = cursor_;
    do {
      batchEnd_ = keyspace.keys().scan(batchEnd_, [this](Entry& entry) {
        prefetch(&entry);
        found_.push_back(&entry);
      });
    } while (batchEnd_ != 0 && --buckets > 0);
    return found_;
  }

  /// Moves past the last batch. Returns false at the end of the pass; the next batch then starts another.
  [[nodiscard]] bool advance() noexcept {
    cursor_ = batchEnd_;
    return cursor_ != 0;
  }

 private:
  Cursor cursor_ = 0;
  Cursor batchEnd_ = 0;
  std::vector<Entry*> found_;
};

}  // namespace dictum::store
