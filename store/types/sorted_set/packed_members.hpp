#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory_resource>
#include <string_view>
#include <vector>

#include "store/types/sorted_set/order.hpp"
#include "store/types/sorted_set/packed_pair.hpp"

namespace dictum::store {

/// Reads the small form of a sorted set: a count and then that many pairs, or no bytes at all.
class PackedMembers {
 public:
  using Count = std::uint32_t;
  using Pair = packed_pair::View;

  /// Where a pair starts, or the last one ends.
  struct Place {
    const char* at;
    std::size_t rank;
  };

  /// Where each pair of a range starts, for going through them in any order.
  class Index {
   public:
    Index(const PackedMembers& members, RankRange range) {
      starts_.reserve(range.count);
      for (const char* at = skip(members.begin_, range.first); starts_.size() < range.count;
           at = Pair(at).end())
        starts_.push_back(at);
    }

    Pair operator[](std::size_t position) const noexcept { return Pair(starts_[position]); }

   private:
    std::array<const char*, 128> inlineStorage_;
    std::pmr::monotonic_buffer_resource memory_{static_cast<void*>(inlineStorage_.data()),
                                                sizeof inlineStorage_};
    std::pmr::vector<const char*> starts_{&memory_};
  };

  explicit PackedMembers(std::string_view bytes) noexcept : begin_(bytes.data()) {
    if (bytes.empty()) return;
    std::memcpy(&size_, begin_, sizeof size_);
    begin_ += sizeof size_;
  }

  std::size_t size() const noexcept { return size_; }

  /// The first pair for which `wanted` is true; the end if there is none.
  Place findFirst(std::predicate<const Pair&> auto wanted) const noexcept {
    return findFrom({begin_, 0}, wanted);
  }
  Place findFrom(Place place, std::predicate<const Pair&> auto wanted) const noexcept {
    for (; place.rank < size_; ++place.rank) {
      const Pair pair(place.at);
      if (wanted(pair)) break;
      place.at = pair.end();
    }
    return place;
  }

  [[gnu::flatten]] Place find(std::string_view member) const noexcept {
    return findFirst([member, head = packed_pair::Head::ofMember(member)](const Pair& pair) {
      return pair.holds(head, member);
    });
  }

  /// Where a member is and where it belongs with a new score.
  struct Move {
    /// Null if it is not there.
    const char* from;
    /// The first pair that is above the new value, or the end.
    const char* to;
  };

  /// Finds both places in one pass.
  [[gnu::flatten]] Move planMove(ScoredMember value) const noexcept {
    const auto holds = [value, head = packed_pair::Head::ofMember(value.member)](const Pair& pair) {
      return pair.holds(head, value.member);
    };
    const auto isAbove = [value](const Pair& pair) {
      const double score = pair.score();
      return score >= value.score &&
             (score > value.score || pair.decode([&](ScoredMember each) { return value < each; }));
    };
    const Place first = findFirst([&](const Pair& pair) { return holds(pair) || isAbove(pair); });
    if (first.rank < size_ && holds(Pair(first.at))) return {first.at, findFrom(first, isAbove).at};
    const Place old = findFrom(first, holds);
    return {old.rank < size_ ? old.at : nullptr, first.at};
  }

  std::string_view bytesOf(RankRange range) const noexcept {
    const char* const first = skip(begin_, range.first);
    return {first, skip(first, range.count)};
  }

  void forEach(RankRange range, Direction direction, std::invocable<ScoredMember> auto visit) const {
    if (direction == Direction::Descending && range.count > 1) {
      const Index index(*this, range);
      for (std::size_t left = range.count; left > 0; --left) index[left - 1].decode(visit);
      return;
    }
    const char* at = skip(begin_, range.first);
    for (std::size_t left = range.count; left > 0; --left) {
      const Pair pair(at);
      pair.decode(visit);
      at = pair.end();
    }
  }

  /// Goes up until `visit` returns false. Returns whether it never did.
  bool forEachWhile(RankRange range, std::predicate<ScoredMember> auto visit) const {
    const char* at = skip(begin_, range.first);
    for (std::size_t left = range.count; left > 0; --left) {
      const Pair pair(at);
      if (!pair.decode(visit)) return false;
      at = pair.end();
    }
    return true;
  }

 private:
  static const char* skip(const char* at, std::size_t pairs) noexcept {
    for (; pairs > 0; --pairs) at = Pair(at).end();
    return at;
  }

  const char* begin_;
  Count size_ = 0;
};

}  // namespace dictum::store
