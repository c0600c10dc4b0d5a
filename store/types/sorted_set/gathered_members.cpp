#include "store/types/sorted_set/gathered_members.hpp"

#include <algorithm>
#include <cassert>
#include <new>

namespace dictum::store {

GatheredMembers::Member& GatheredMembers::add(ScoredMember value, double distance) {
  assert(order_.empty());
  const std::size_t length = value.member.size();
  const std::size_t bytes = (sizeof(Member) + length + alignof(Member) - 1) & ~(alignof(Member) - 1);
  if (bytes > freeBytes_) addBlock(bytes);
  char* const text = free_ + sizeof(Member);
  value.member.copy(text, length);
  auto* added = new (free_) Member{{{text, length}, value.score}, distance, nullptr};
  free_ += bytes;
  freeBytes_ -= bytes;

  (last_ ? last_->next : first_) = added;
  last_ = added;
  ++size_;
  longest_ = std::max(longest_, length);
  return *added;
}

void GatheredMembers::addBlock(std::size_t leastBytes) {
  // Blocks double from 2 KiB to 1 MiB.
  freeBytes_ = std::max(leastBytes, std::size_t{2048} << std::min<std::size_t>(blocks_.size(), 9));
  // NOLINTNEXTLINE(modernize-avoid-c-arrays)
  free_ = blocks_.emplace_back(std::make_unique_for_overwrite<char[]>(freeBytes_)).get();
}

void GatheredMembers::sort(auto keyOf, std::size_t most, Pacer& pacer) {
  if (order_.empty()) {
    order_.reserve(size_);
    for (Member* each = first_; order_.size() < size_; each = each->next) {
      pacer.step();
      order_.push_back({keyOf(*each), each});
    }
  } else {
    for (Keyed& each : order_) {
      pacer.step();
      each.key = keyOf(*each.member);
    }
  }

  const auto before = [&pacer](const Keyed& left, const Keyed& right) {
    pacer.step();
    if (left.key != right.key) return left.key < right.key;
    pacer.stepBytes(left.member->member.size());
    return *left.member < *right.member;
  };
  if (most < size_) {
    std::nth_element(order_.begin(), order_.begin() + static_cast<std::ptrdiff_t>(most), order_.end(),
                     before);
    order_.resize(size_ = most);
  }
  if (!std::is_sorted(order_.begin(), order_.end(), before)) std::sort(order_.begin(), order_.end(), before);
}

void GatheredMembers::sortByScore(Pacer& pacer) {
  sort([](const Member& each) { return each.score; }, size_, pacer);
}

void GatheredMembers::sortByDistance(Direction direction, std::size_t most, Pacer& pacer) {
  const double sign = direction == Direction::Ascending ? 1 : -1;
  sort([sign](const Member& each) { return sign * each.distance; }, most, pacer);
}

void GatheredMembers::scoreByDistance(double unit, Pacer& pacer) {
  forEachMutable([&](Member& each) {
    pacer.step();
    each.score = each.distance / unit;
  });
}

}  // namespace dictum::store
