#pragma once

#include <cstddef>
#include <optional>

#include "commands/core/call.hpp"
#include "commands/streams/references.hpp"
#include "store/keyspace/database.hpp"
#include "store/types/stream/stream.hpp"
#include "store/types/stream/trim_selector.hpp"

namespace dictum::commands::streams {

/// One trim, by XTRIM or XADD. It has two parts, and XADD appends its entry between them. The first may take
/// long, and leaves the newest block alone. The second looks at a few blocks only.
class Trimmer {
 public:
  /// `added` is the number of entries that come between the parts.
  Trimmer(Call& call, store::WriteHandle<store::Stream>& stream, const store::StreamTrim& trim,
          References references, std::size_t added);

  bool isLong() const;
  /// It commits.
  void begin();
  /// Returns how many entries both parts have removed. The caller records the change.
  std::size_t finish();
  /// For after `finish`. With KEEPREF, the parts leave no effect themselves.
  void replicateIfPlain();

 private:
  void removeSelected(bool oldBlocksOnly);

  Call& call_;
  store::WriteHandle<store::Stream>& stream_;
  store::StreamTrim trim_;
  References references_;
  /// For DELREF and ACKED.
  std::optional<store::TrimSelector> selector_;
  /// About how many blocks the trim looks at.
  std::size_t reach_;
  std::size_t removed_ = 0;
};

}  // namespace dictum::commands::streams
