#pragma once

#include <concepts>
#include <cstddef>
#include <string_view>
#include <vector>

#include "store/rdb/chunk.hpp"

namespace dictum::store::rdb {

/// An output buffer that holds short strings by copy and very long ones by reference, so that the long ones
/// can be copied out in slices later.
class Rope {
 public:
  /// From here on, compressing a text takes about a millisecond.
  static constexpr std::size_t longText = 256 << 10;

  /// What is appended here follows all that the rope has so far.
  Chunk& own() noexcept { return own_; }
  const Chunk& own() const noexcept { return own_; }
  std::size_t size() const noexcept { return own_.size() + lentBytes_; }
  bool ownsAll() const noexcept { return loans_.empty(); }

  /// Appends a text that must last as long as it is in the rope.
  void borrow(std::string_view text) {
    loans_.push_back({own_.size(), text});
    lentBytes_ += text.size();
  }

  void clear() noexcept {
    own_.clear();
    loans_.clear();
    lentBytes_ = 0;
  }

  /// Visits the pieces in order, each with whether it is borrowed.
  void forEachPiece(std::invocable<std::string_view, bool> auto visit) const {
    std::size_t offset = 0;
    for (const Loan& loan : loans_) {
      visit(own_.view().substr(offset, loan.offset - offset), false);
      visit(loan.text, true);
      offset = loan.offset;
    }
    visit(own_.view().substr(offset), false);
  }

 private:
  struct Loan {
    /// How many of the rope's own bytes come before it.
    std::size_t offset;
    std::string_view text;
  };

  Chunk own_;
  std::vector<Loan> loans_;
  std::size_t lentBytes_ = 0;
};

}  // namespace dictum::store::rdb
