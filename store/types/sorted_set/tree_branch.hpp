#pragma once

#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "dict/prefetch.hpp"
#include "store/memory/relocator.hpp"
#include "store/types/sorted_set/member_record.hpp"

namespace dictum::store {

/// The border between two children of a branch: every member of the left one is below it, and none of the
/// right one is. It is a copy, so it stays right when members go or move.
struct Separator {
  /// The shortest one between two neighbours. The caller owns its `text`.
  [[nodiscard]] static Separator between(const MemberRecord& left, const MemberRecord& right) noexcept;

  TreeCut cut() const noexcept { return {key, text ? text->member() : std::string_view()}; }

  std::uint64_t key = 0;
  /// Null unless the border runs between members of one score.
  MemberRecord* text = nullptr;
};

/// An inner node of a `MemberTree`. For each child it has the number of members under it, and the separator
/// from the child before.
///
/// Invariants:
/// - The separators are in ascending order. The first child has none, except while a node splits or merges.
/// - The keys past the last child are `noKey`, so that a search need not know the size.
class TreeBranch {
 public:
  static constexpr std::size_t maxSize = 31;

  struct Child {
    Separator separator;
    /// A leaf or a branch; the tree knows which from the level.
    void* node;
    std::uint32_t count;
  };

  [[nodiscard]] static TreeBranch* create() noexcept;
  /// Leaves its children and their separators alone.
  static void destroy(TreeBranch* branch) noexcept;
  static std::size_t memoryUsage() noexcept;

  std::size_t size() const noexcept { return size_; }
  void*& node(std::size_t index) noexcept { return nodes_[index]; }
  std::uint32_t& count(std::size_t index) noexcept { return counts_[index]; }
  Child child(std::size_t index) const noexcept {
    assert(index < size_);
    return {{keys_[index], texts_[index]}, nodes_[index], counts_[index]};
  }

  /// The members under the children before `index`.
  std::uint32_t countBefore(std::size_t index) const noexcept {
    // A loop of fixed length becomes a few vector instructions with no branch.
    const auto end = static_cast<std::int32_t>(index);
    std::uint32_t sum = 0;
    for (std::int32_t each = 0; each < static_cast<std::int32_t>(counts_.size()); ++each)
      sum += counts_[static_cast<std::size_t>(each)] & (each < end ? UINT32_MAX : 0);
    return sum;
  }

  /// The last child that may have members with that score key.
  std::size_t childFor(std::uint64_t key) const noexcept {
    std::size_t index = 0;
    for (std::size_t step = keys_.size() / 2; step > 0; step /= 2)
      index += step * std::size_t{keys_[index + step] <= key};
    return index;
  }
  std::size_t childFor(const TreeCut& cut) const noexcept {
    const std::size_t index = childFor(cut.key);
    return index > 0 && keys_[index] == cut.key && texts_[index] ? searchTies(cut, index) : index;
  }
  /// The child that has the member of that rank, which becomes the rank within the child.
  std::size_t childAt(std::size_t& rank) const noexcept {
    std::size_t index = 0;
    for (; rank >= counts_[index]; ++index) rank -= counts_[index];
    assert(index < size_);
    return index;
  }

  void insert(std::size_t index, const Child& added) noexcept;
  Child extract(std::size_t index) noexcept;
  /// Moves the children from `first` on to the end of `other`.
  void moveTail(std::size_t first, TreeBranch& other) noexcept;
  /// Returns the separator that the first child had.
  Separator exchangeFirstSeparator(Separator separator) noexcept;
  void offerSeparators(Relocator& relocator) noexcept;

  /// Asks for all the lines that a search reads at once.
  static void prefetchLines(const void* branch) noexcept {
    constexpr std::size_t lineBytes = 64;
    for (std::size_t at = 0; at < offsetof(TreeBranch, texts_); at += lineBytes)
      prefetch(static_cast<const char*>(branch) + at);
  }

 private:
  static constexpr std::uint64_t noKey = UINT64_MAX;

  TreeBranch() noexcept { keys_.fill(noKey); }

  void put(std::size_t index, const Child& value) noexcept;
  /// Goes on from `last`, the last child whose separator has the cut's own key.
  std::size_t searchTies(const TreeCut& cut, std::size_t last) const noexcept;

  std::array<std::uint64_t, maxSize + 1> keys_;
  std::array<std::uint32_t, maxSize + 1> counts_{};
  std::array<void*, maxSize> nodes_{};
  std::size_t size_ = 0;
  std::array<MemberRecord*, maxSize> texts_{};
};

}  // namespace dictum::store
