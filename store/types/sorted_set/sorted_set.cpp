#include "store/types/sorted_set/sorted_set.hpp"

#include <cassert>
#include <cmath>
#include <cstring>
#include <functional>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

#include "store/types/packed/names.hpp"

namespace dictum::store {

namespace {

using Pair = PackedMembers::Pair;

RankRange ranksBetween(std::size_t first, std::size_t end) noexcept {
  return {first, std::max(first, end) - first};
}

std::size_t longestOf(std::span<const ScoredMember> members) noexcept {
  std::size_t longest = 0;
  for (const ScoredMember& each : members) longest = std::max(longest, each.member.size());
  return longest;
}

}  // namespace

std::optional<double> SortedSet::score(Name member) const noexcept {
  if (IndexedMembers* members = indexed()) {
    const MemberRecord* record = members->find(member);
    return record ? std::optional(record->score()) : std::nullopt;
  }
  const PackedMembers members = packed();
  const auto [at, rank] = members.find(member.bytes);
  return rank < members.size() ? std::optional(Pair(at).score()) : std::nullopt;
}

std::optional<SortedSet::Standing> SortedSet::standing(Name member) const noexcept {
  if (IndexedMembers* members = indexed()) {
    const MemberRecord* record = members->find(member);
    if (!record) return std::nullopt;
    return Standing{members->order().rankOf(*record), record->score()};
  }
  const auto [at, rank] = packed().find(member.bytes);
  if (rank == size()) return std::nullopt;
  return Standing{rank, Pair(at).score()};
}

RankRange SortedSet::ranksOf(const ScoreRange& range) const noexcept {
  return ranksBetween(countBelow(range.low), countBelow(range.high));
}

RankRange SortedSet::ranksOf(const LexRange& range) const noexcept {
  return ranksBetween(countBelow(range.low), countBelow(range.high));
}

std::size_t SortedSet::countBelow(ScoreCut cut) const noexcept {
  if (const IndexedMembers* members = indexed()) return members->order().countBelow(cut);
  return packed().findFirst([cut](const Pair& pair) { return !cut.isAbove(pair.score()); }).rank;
}

std::size_t SortedSet::countBelow(const LexCut& cut) const noexcept {
  if (const IndexedMembers* members = indexed()) return members->order().countBelow(cut);
  const auto isPastCut = [&](ScoredMember each) { return !cut.isAbove(each.member); };
  return packed().findFirst([&](const Pair& pair) { return pair.decode(isPastCut); }).rank;
}

std::optional<double> SortedSet::set(Name member, double score) {
  assert(!std::isnan(score));
  if (IndexedMembers* members = indexed()) {
    const std::optional<double> old = members->set(member, score);
    if (old != score) noteEdit();
    return old;
  }

  const ScoredMember value{member.bytes, score};
  const auto [from, to] = packed().planMove(value);
  if (from) {
    const Pair pair(from);
    const double old = pair.score();
    if (old != score) rescorePair(pair, to, value);
    return old;
  }
  reserve(size() + 1, member.bytes.size());
  if (IndexedMembers* members = indexed()) return members->set(member, score);
  insertPair(to, value);
  return std::nullopt;
}

void SortedSet::append(ScoredMember value) {
  reserve(size() + 1, value.member.size());
  if (IndexedMembers* members = indexed())
    members->set(value.member, value.score);
  else
    insertPair(bytes().data() + bytes().size(), value);
}

void SortedSet::fill(const GatheredMembers& members, Pacer& pacer) {
  if (members.size() == 0) return;
  reserve(members.size(), members.longest());
  if (IndexedMembers* large = indexed()) {
    large->appendAll(members.size(), pacer, [&](auto add) { members.forEach(add); });
    return;
  }
  std::vector<ScoredMember> few;
  few.reserve(members.size());
  members.forEach([&](ScoredMember each) { few.push_back(each); });
  becomePairs(few);
}

void SortedSet::fill(const SortedSet& source, RankRange range, Pacer& pacer) {
  reserve(range.count);
  if (indexed() && source.indexed()) {
    indexed()->appendFrom(*source.indexed(), range, pacer);
    return;
  }
  source.forEach(range, Direction::Ascending, [&](ScoredMember each) {
    pacer.step(1 + each.member.size() / Pacer::bytesPerElement);
    append(each);
  });
}

bool SortedSet::addNew(std::span<ScoredMember> members, std::size_t expected) {
  const auto nameAt = [members](std::size_t index) { return members[index].member; };
  reserve(std::max(expected, members.size()), longestOf(members));
  if (!exists()) {
    if (!std::ranges::is_sorted(members, std::less())) std::ranges::sort(members, std::less());
    becomePairs(members);
    return names::allDifferent(environment().hasher, members.size(), nameAt);
  }
  if (IndexedMembers* large = indexed()) {
    large->reserve(expected);
    // Files hold a large set from its highest member down.
    return large->addNew(members, Direction::Descending);
  }
  return names::forEachHashed(environment().hasher, nullptr, members.size(), nameAt,
                              [&](std::size_t index, Name name) { return !set(name, members[index].score); });
}

bool SortedSet::remove(Name member) noexcept {
  if (IndexedMembers* members = indexed()) return members->remove(member);
  const auto [at, rank] = packed().find(member.bytes);
  if (rank == size()) return false;
  splicePairs({at, Pair(at).end()}, 0, size() - 1);
  return true;
}

void SortedSet::remove(RankRange range) noexcept {
  if (range.count == 0) return;
  assert(range.end() <= size());
  if (IndexedMembers* members = indexed())
    members->remove(range);
  else
    splicePairs(packed().bytesOf(range), 0, size() - range.count);
}

IndexedMembers* SortedSet::beginToRemove(RankRange range) noexcept {
  IndexedMembers* members = indexed();
  if (!members) {
    remove(range);
    return nullptr;
  }
  members->hide(range);
  return members->size() > 0 ? members : nullptr;
}

bool SortedSet::fitsPacked(std::size_t count, std::size_t longestMember) const noexcept {
  return std::cmp_less_equal(count, limits().zsetMaxListpackEntries) &&
         std::cmp_less_equal(longestMember, limits().zsetMaxListpackValue) &&
         count <= std::numeric_limits<PackedMembers::Count>::max();
}

void SortedSet::buildIndex() {
  auto members = std::make_unique<IndexedMembers>(environment().hasher);
  forEach([&](ScoredMember each) { members->set(each.member, each.score); });
  become(std::move(members));
}

char* SortedSet::splicePairs(std::string_view old, std::size_t added, std::size_t count) noexcept {
  const auto header = static_cast<PackedMembers::Count>(count);
  char* const gap = exists() ? splice(old.data() - bytes().data(), old.size(), added)
                             : becomeBytes(sizeof header + added) + sizeof header;
  std::memcpy(mutableBytes(), &header, sizeof header);
  return gap;
}

void SortedSet::becomePairs(std::span<const ScoredMember> members) {
  const std::vector<packed_pair::Encoded> pairs(members.begin(), members.end());
  std::size_t bytes = 0;
  for (const packed_pair::Encoded& pair : pairs) bytes += pair.size();
  char* out = splicePairs({}, bytes, pairs.size());
  for (const packed_pair::Encoded& pair : pairs) {
    pair.write(out);
    out += pair.size();
  }
}

void SortedSet::insertPair(const char* at, ScoredMember value) noexcept {
  const packed_pair::Encoded pair(value);
  pair.write(splicePairs({at, at}, pair.size(), size() + 1));
}

void SortedSet::rescorePair(const Pair& old, const char* to, ScoredMember value) noexcept {
  // Moving the gap first, and only then resizing it, mostly spares the entry a new allocation.
  char* const base = mutableBytes();
  char* first = base + (old.begin() - base);
  char* const target = base + (to - base);
  const std::size_t oldSize = old.end() - old.begin();
  if (target <= first) {
    std::memmove(target + oldSize, target, first - target);
    first = target;
  } else {
    std::memmove(first, first + oldSize, target - first - oldSize);
    first = target - oldSize;
  }
  const packed_pair::Encoded pair(value);
  pair.write(splicePairs({first, oldSize}, pair.size(), size()));
}

}  // namespace dictum::store
