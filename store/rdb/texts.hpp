#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory_resource>
#include <new>
#include <span>
#include <string_view>
#include <vector>

#include "store/keyspace/pacer.hpp"
#include "store/text/number.hpp"

namespace dictum::store::rdb {

/// A batch of decoded elements to add to a collection. Each is a copy, or a view of the caller's bytes.
class Texts {
 public:
  // NOLINTNEXTLINE(modernize-use-equals-default): that would let `Texts()` clear the room
  Texts() noexcept {}
  /// For a job: adding a text may then yield.
  explicit Texts(Pacer& pacer) noexcept : pacer_(&pacer) {}

  std::span<const std::string_view> all() const noexcept { return texts_; }

  void refer(std::string_view text) {
    if (texts_.size() >= nextCheck_) [[unlikely]]
      paceAndMakeRoom();
    texts_.emplace_back(text.data(), text.size());
  }
  void copy(std::string_view text) {
    auto* const copied = static_cast<char*>(copies_.allocate(text.size(), 1));
    refer({copied, text.copy(copied, text.size())});
  }
  void spell(std::int64_t integer) {
    const auto* const spelt =
        new (copies_.allocate(sizeof(IntegerText), alignof(IntegerText))) IntegerText(integer);
    refer(spelt->view());
  }

  void clear() noexcept {
    texts_.clear();
    copies_.release();
    nextCheck_ = 0;
  }

 private:
  /// A listpack may hold millions of elements, so even growing the batch must be able to yield.
  void paceAndMakeRoom();

  Pacer* pacer_ = nullptr;
  /// The batch has room for this many texts, and does not count its work until it has them.
  std::size_t nextCheck_ = 0;
  std::vector<std::string_view> texts_;
  std::array<char, 16 << 10> room_;
  std::pmr::monotonic_buffer_resource copies_{room_.data(), room_.size()};
};

}  // namespace dictum::store::rdb
