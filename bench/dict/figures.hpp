#pragma once

#include <string_view>

namespace dictum::bench {

/// One thing that is measured: its name as a Google Benchmark counter, and as a row of the Markdown table.
struct Figure {
  std::string_view counter;
  std::string_view title;
};

inline constexpr Figure insertTime{"insert_ns", "Insert, ns"};
inline constexpr Figure hitTime{"hit_ns", "Hit, ns"};
inline constexpr Figure batchedHitTime{"batched_hit_ns", "Hit in batches of 32, ns"};
inline constexpr Figure missTime{"miss_ns", "Miss, ns"};
inline constexpr Figure batchedMissTime{"batched_miss_ns", "Miss in batches of 32, ns"};
inline constexpr Figure eraseTime{"erase_ns", "Erase, ns"};
inline constexpr Figure entryBytes{"bytes", "Bytes an entry"};
inline constexpr Figure peakEntryBytes{"peak_bytes", "Peak bytes an entry"};
inline constexpr Figure longestInsert{"longest_insert_us", "Longest insert, µs"};

inline constexpr Figure figures[] = {insertTime, hitTime,    batchedHitTime, missTime,     batchedMissTime,
                                     eraseTime,  entryBytes, peakEntryBytes, longestInsert};

}  // namespace dictum::bench
