#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory_resource>
#include <new>
#include <span>
#include <string_view>
#include <vector>

#include "store/text/number.hpp"

namespace dictum::store::rdb {

/// A batch of decoded elements to add to a collection. Each is a copy, or a view of the caller's bytes.
class Texts {
 public:
  // NOLINTNEXTLINE(modernize-use-equals-default): that would let `Texts()` clear the room
  Texts() noexcept {}

  std::span<const std::string_view> all() const noexcept { return texts_; }
  std::size_t copiedBytes() const noexcept { return copiedBytes_; }

  void refer(std::string_view text) { texts_.emplace_back(text.data(), text.size()); }
  void copy(std::string_view text) {
    auto* const copied = static_cast<char*>(copies_.allocate(text.size(), 1));
    refer({copied, text.copy(copied, text.size())});
    copiedBytes_ += text.size();
  }
  void spell(std::int64_t integer) {
    const auto* const spelt =
        new (copies_.allocate(sizeof(IntegerText), alignof(IntegerText))) IntegerText(integer);
    refer(spelt->view());
    copiedBytes_ += sizeof(IntegerText);
  }

  void clear() noexcept {
    texts_.clear();
    copies_.release();
    copiedBytes_ = 0;
  }

 private:
  std::vector<std::string_view> texts_;
  std::array<char, 16 << 10> room_;
  std::pmr::monotonic_buffer_resource copies_{room_.data(), room_.size()};
  std::size_t copiedBytes_ = 0;
};

}  // namespace dictum::store::rdb
