#include "store/types/set/algebra.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

#include "store/keyspace/pacer.hpp"
#include "store/types/packed/names.hpp"

namespace dictum::store {

namespace {

std::size_t sizeOf(const ReadHandle<Set>& set) noexcept { return set->size(); }

/// The work of reading a whole set. A packed set's bytes are few.
SetWork workOfReading(const Set& set) noexcept {
  return {set.size(), set.isTable() ? set.entry()->object()->memoryUsage() : 0};
}

/// Visits the members of `set` until `visit` returns false, for a visitor that looks each up in `probed`.
/// Those of a table come hashed, and with what the look-up needs prefetched.
void forEachProbing(const Set& set, const Set& probed, Environment& environment, auto visit) {
  if (!set.isTable()) {
    set.forEachWhile([&](std::string_view member) { return visit(Name(member)); });
    environment.pacer.step(set.size());
    return;
  }
  const auto visitOne = [&](Name member) {
    environment.pacer.stepBytes(member.bytes.size());
    return visit(member);
  };
  std::array<std::string_view, names::batchSize> batch;
  std::array<std::uint64_t, names::batchSize> hashes;
  std::size_t batched = 0;
  const auto visitBatch = [&] {
    const std::size_t count = std::exchange(batched, 0);
    const Object* table = probed.isTable() ? probed.entry()->object() : nullptr;
    names::hashBatch(environment.hasher, std::span(batch).first(count), hashes.data(), table);
    for (std::size_t index = 0; table && index < count; ++index) table->prefetchMember(hashes[index]);
    for (std::size_t index = 0; index < count; ++index)
      if (!visitOne(Name(batch[index], hashes[index]))) return false;
    return true;
  };
  // The first few go singly, as the visitor may want no more. So does a long one, which takes a while to
  // hash.
  constexpr std::size_t longestBatched = 1024;
  std::size_t singles = names::batchSize;
  const bool finished = set.forEachWhile([&](std::string_view member) {
    if (singles > 0) {
      --singles;
      return visitOne(member);
    }
    if (member.size() > longestBatched) return visitOne(member);
    batch[batched++] = member;
    return batched < batch.size() || visitBatch();
  });
  if (finished && batched > 0) visitBatch();
}

void unite(Operands operands, Environment& environment, Set& result) {
  result.fill(std::ranges::max(operands, {}, sizeOf)->size(), [&](auto add) {
    for (const auto& set : operands) {
      environment.pacer.step();
      forEachProbing(*set, result, environment, [&](Name member) {
        add(member);
        return true;
      });
    }
  });
}

void visitUnion(Operands operands, Environment& environment, const MemberVisitor& visit) {
  Draft<Set> all(environment);
  unite(operands, environment, all);
  all.forEach(std::cref(visit));
}

/// Whether any of `sets` answers `answer` when asked whether it has `member`.
bool anyAnswers(Operands sets, Name member, bool answer, Pacer& pacer) {
  for (const auto& set : sets) {
    if (set->contains(member) == answer) return true;
    pacer.step();
  }
  return false;
}

/// Tells `visit` of each member of the smallest set whether all the others have it, until it returns false.
void probeIntersection(Operands operands, Environment& environment, auto visit) {
  // The smallest set has the fewest members to try, and the next ones rule out the most.
  const auto isSmaller = [&](const auto& left, const auto& right) {
    environment.pacer.step();
    return left->size() < right->size();
  };
  std::vector<ReadHandle<Set>> sorted;
  if (!std::ranges::is_sorted(operands, isSmaller)) {
    sorted.assign(operands.begin(), operands.end());
    std::ranges::sort(sorted, isSmaller);
    operands = sorted;
  }
  const Set& smallest = *operands.front();
  const Operands others = operands.subspan(1);
  forEachProbing(smallest, others.empty() ? smallest : *others.front(), environment, [&](Name member) {
    return visit(member, !anyAnswers(others, member, false, environment.pacer));
  });
}

void visitIntersection(Operands operands, Environment& environment, const MemberVisitor& visit) {
  probeIntersection(operands, environment, [&](Name member, bool common) {
    if (common) visit(member);
    return true;
  });
}

/// Whether uniting `sets` once is less work than asking each of them about `members` members.
bool paysToUnite(Operands sets, std::size_t members) {
  constexpr std::size_t lookupsPerAdd = 4;
  std::size_t adds = 0;
  for (const auto& set : sets) adds += set->size();
  return adds * lookupsPerAdd + members < members * sets.size();
}

void visitDifference(Operands operands, Environment& environment, const MemberVisitor& visit) {
  const Set& first = *operands.front();
  Operands others = operands.subspan(1);
  Draft<Set> united(environment);
  std::optional<ReadHandle<Set>> onlyOther;
  if (paysToUnite(others, first.size())) {
    unite(others, environment, united);
    others = Operands(&onlyOther.emplace(united), 1);
  }
  forEachProbing(first, others.empty() ? first : *others.front(), environment, [&](Name member) {
    if (!anyAnswers(others, member, true, environment.pacer)) visit(member);
    return true;
  });
}

/// The result in ascending order, if merging finds it: the sets are few, and all hold packed integers.
std::optional<std::vector<std::int64_t>> mergeIntegers(SetOperation operation, Operands operands,
                                                       Pacer& pacer) {
  // Each merge copies the result so far.
  constexpr std::size_t mostOperands = 16;
  if (operands.size() > mostOperands ||
      !std::ranges::all_of(operands, [](const auto& set) { return set->isPackedIntegers(); }))
    return std::nullopt;
  std::vector<std::int64_t> result = operands.front()->sortedIntegers();
  for (const auto& set : operands.subspan(1)) {
    const std::vector<std::int64_t> other = set->sortedIntegers();
    std::vector<std::int64_t> merged;
    merged.reserve(result.size() + other.size());
    const auto out = std::back_inserter(merged);
    switch (operation) {
      case SetOperation::Union: std::ranges::set_union(result, other, out); break;
      case SetOperation::Intersection: std::ranges::set_intersection(result, other, out); break;
      case SetOperation::Difference: std::ranges::set_difference(result, other, out); break;
    }
    result.swap(merged);
    pacer.step(merged.size() + other.size());
  }
  return result;
}

}  // namespace

SetWork workOf(SetOperation operation, Operands operands) noexcept {
  if (operation == SetOperation::Intersection) {
    const SetWork smallest = workOfReading(**std::ranges::min_element(operands, {}, sizeOf));
    return {smallest.members * operands.size(), smallest.bytes * operands.size()};
  }
  if (operation == SetOperation::Difference && !paysToUnite(operands.subspan(1), operands.front()->size())) {
    const SetWork first = workOfReading(*operands.front());
    return {first.members * operands.size(), first.bytes * operands.size()};
  }
  SetWork total;
  for (const auto& set : operands) {
    const SetWork work = workOfReading(*set);
    total.members += work.members;
    total.bytes += work.bytes;
  }
  return total;
}

void forEachIn(SetOperation operation, Operands operands, Environment& environment,
               const MemberVisitor& visit) {
  if (const auto integers = mergeIntegers(operation, operands, environment.pacer)) {
    for (const std::int64_t value : *integers) visit(IntegerText(value).view());
    return;
  }
  switch (operation) {
    case SetOperation::Union: visitUnion(operands, environment, visit); break;
    case SetOperation::Intersection: visitIntersection(operands, environment, visit); break;
    case SetOperation::Difference: visitDifference(operands, environment, visit); break;
  }
}

void fillWithResult(Set& result, SetOperation operation, Operands operands, Environment& environment) {
  if (auto integers = mergeIntegers(operation, operands, environment.pacer)) {
    result.fillWithIntegers(std::move(*integers));
  } else if (operation == SetOperation::Union) {
    unite(operands, environment, result);
  } else {
    const Set& superset = operation == SetOperation::Difference
                              ? *operands.front()
                              : **std::ranges::min_element(operands, {}, sizeOf);
    result.fill(superset.size(),
                [&](auto add) { forEachIn(operation, operands, environment, std::ref(add)); });
  }
}

std::optional<std::size_t> countCommon(Operands operands, std::size_t limit, Environment& environment,
                                       const std::function<bool(SetWork)>& givesUp) {
  if (const auto integers = mergeIntegers(SetOperation::Intersection, operands, environment.pacer))
    return std::min(integers->size(), limit);
  std::size_t count = 0;
  SetWork work;
  bool gaveUp = false;
  probeIntersection(operands, environment, [&](Name member, bool common) {
    if (common && ++count == limit) return false;
    work.members += operands.size();
    work.bytes += operands.size() * member.bytes.size();
    gaveUp = givesUp(work);
    return !gaveUp;
  });
  return gaveUp ? std::nullopt : std::optional(count);
}

}  // namespace dictum::store
