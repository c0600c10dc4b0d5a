#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "store/rdb/format.hpp"
#include "store/rdb/rope.hpp"

namespace dictum::store::rdb {

/// Puts together one listpack after another, each of less than 4 GiB.
class ListpackBuilder {
 public:
  void start();
  void add(std::int64_t integer) {
    if (integer < 0 || integer >= listpack::text6) {
      addWide(integer);
      return;
    }
    // The integer is its own head, and an element of one byte.
    bytes_.own().appendLittleEndian(static_cast<std::uint16_t>(integer | 1 << 8));
    ++count_;
  }
  /// A long text is borrowed, so it must last as long as the listpack is used.
  void add(std::string_view text) {
    if (text.size() >= 1 << 6 || text.empty() || text.front() <= '9') {
      addAny(text);
      return;
    }
    // It is short and no integer, so one byte on each side gives its size.
    char* const out = bytes_.own().room(text.size() + 2);
    out[0] = static_cast<char>(listpack::text6 | text.size());
    std::memcpy(out + 1, text.data(), text.size());
    out[text.size() + 1] = static_cast<char>(text.size() + 1);
    bytes_.own().commit(text.size() + 2);
    ++count_;
  }
  /// The listpack lasts until the next one starts.
  const Rope& finish();

 private:
  void addWide(std::int64_t integer);
  void addAny(std::string_view text);
  void endElement(std::size_t size);

  Rope bytes_;
  std::size_t count_ = 0;
};

}  // namespace dictum::store::rdb
