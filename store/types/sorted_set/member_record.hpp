#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <new>
#include <string_view>

#include "store/memory/relocator.hpp"
#include "store/memory/slabs.hpp"
#include "store/types/packed/varint.hpp"
#include "store/types/sorted_set/order.hpp"

namespace dictum::store {

/// A score as an integer with the same order. Both zeros have one key, and no score has the largest.
inline std::uint64_t scoreKey(double score) noexcept {
  const auto bits = std::bit_cast<std::int64_t>(score + 0.0);
  return static_cast<std::uint64_t>(bits ^ (bits >> 63 | INT64_MIN));
}

/// A member of a large sorted set in one allocation: its score, its length as a varint, and its bytes.
class MemberRecord {
 public:
  [[nodiscard]] static MemberRecord* create(ScoredMember value) noexcept {
    const std::size_t size = value.member.size();
    auto* record = new (slabs::allocate(bytesFor(size))) MemberRecord;
    record->setScore(value.score);
    value.member.copy(varint::write(reinterpret_cast<char*>(record + 1), size), size);
    return record;
  }
  static void destroy(MemberRecord* record) noexcept { slabs::release(record, record->bytes()); }
  /// Returns where the record is afterwards.
  [[nodiscard]] static MemberRecord* offer(MemberRecord* record, Relocator& relocator) noexcept {
    return relocator.offerSlabBlock(record, record->memoryUsage());
  }

  double score() const noexcept { return std::bit_cast<double>(score_); }
  /// Not while it is in a tree.
  void setScore(double score) noexcept { score_ = std::bit_cast<ScoreBytes>(score); }
  std::uint64_t key() const noexcept { return scoreKey(score()); }
  std::string_view member() const noexcept {
    const char* at = reinterpret_cast<const char*>(this + 1);
    const std::size_t size = varint::read(at);
    return {at, size};
  }
  ScoredMember value() const noexcept { return {member(), score()}; }
  std::size_t memoryUsage() const noexcept { return slabs::goodSize(bytes()); }

 private:
  /// A record need not be aligned for a double.
  using ScoreBytes = std::array<char, sizeof(double)>;

  MemberRecord() = default;

  static std::size_t bytesFor(std::size_t memberSize) noexcept {
    return sizeof(MemberRecord) + varint::sizeFor(memberSize) + memberSize;
  }
  std::size_t bytes() const noexcept { return bytesFor(member().size()); }

  ScoreBytes score_{};
};

/// A place in the order of a large sorted set: just before the member with that score key and those bytes,
/// whether there is one or not, or just `after` it.
struct TreeCut {
  static TreeCut before(const MemberRecord& record) noexcept { return {record.key(), record.member()}; }
  static TreeCut of(ScoreCut cut) noexcept { return {scoreKey(cut.score) + (cut.after ? 1 : 0), {}}; }

  bool isAbove(const MemberRecord& record) const noexcept {
    if (record.key() != key) return record.key() < key;
    return after ? record.member() <= member : record.member() < member;
  }

  std::uint64_t key;
  std::string_view member;
  bool after = false;
};

}  // namespace dictum::store
