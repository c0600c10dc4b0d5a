#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "store/rdb/rope.hpp"

namespace dictum::store::rdb {

/// Puts together one listpack after another, each of less than 4 GiB.
class ListpackBuilder {
 public:
  void start();
  void add(std::int64_t integer);
  /// A long text is borrowed, so it must last as long as the listpack is used.
  void add(std::string_view text);
  /// The listpack lasts until the next one starts.
  const Rope& finish();

 private:
  void endElement(std::size_t size);

  Rope bytes_;
  std::size_t count_ = 0;
};

}  // namespace dictum::store::rdb
