#include "store/types/set/algebra.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

namespace dictum::store {

namespace {

std::size_t sizeOf(const ReadHandle<Set>& set) noexcept { return set->size(); }

void unite(Operands operands, Set& result) {
  result.fill(std::ranges::max(operands, {}, sizeOf)->size(), [&](auto add) {
    for (const auto& set : operands) set->forEach(add);
  });
}

void visitUnion(Operands operands, Environment& environment, const MemberVisitor& visit) {
  Draft<Set> all(environment);
  unite(operands, all);
  all.forEachWhile(std::cref(visit));
}

void visitIntersection(Operands operands, const MemberVisitor& visit) {
  // The smallest set has the fewest members to try, and the next ones rule out the most.
  std::vector<ReadHandle<Set>> sets(operands.begin(), operands.end());
  std::ranges::sort(sets, {}, sizeOf);
  const Operands others = Operands(sets).subspan(1);
  sets.front()->forEachWhile([&](std::string_view member) {
    return !std::ranges::all_of(others, [&](const auto& set) { return set->contains(member); }) ||
           visit(member);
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
    unite(others, united);
    others = Operands(&onlyOther.emplace(united), 1);
  }
  first.forEachWhile([&](std::string_view member) {
    return std::ranges::any_of(others, [&](const auto& set) { return set->contains(member); }) ||
           visit(member);
  });
}

/// The result in ascending order, if merging finds it: the sets are few, and all hold packed integers.
std::optional<std::vector<std::int64_t>> mergeIntegers(SetOperation operation, Operands operands) {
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
  }
  return result;
}

}  // namespace

void forEachIn(SetOperation operation, Operands operands, Environment& environment,
               const MemberVisitor& visit) {
  if (const auto integers = mergeIntegers(operation, operands)) {
    for (const std::int64_t value : *integers)
      if (!visit(IntegerText(value).view())) break;
    return;
  }
  switch (operation) {
    case SetOperation::Union: visitUnion(operands, environment, visit); break;
    case SetOperation::Intersection: visitIntersection(operands, visit); break;
    case SetOperation::Difference: visitDifference(operands, environment, visit); break;
  }
}

OwnedEntry resultOf(SetOperation operation, Operands operands, Environment& environment) {
  Draft<Set> result(environment);
  if (auto integers = mergeIntegers(operation, operands)) {
    result.fillWithIntegers(std::move(*integers));
    return result.take();
  }
  if (operation == SetOperation::Union) {
    unite(operands, result);
    return result.take();
  }
  const Set& superset = operation == SetOperation::Difference
                            ? *operands.front()
                            : **std::ranges::min_element(operands, {}, sizeOf);
  result.fill(superset.size(), [&](auto add) {
    forEachIn(operation, operands, environment, [&](std::string_view member) {
      add(member);
      return true;
    });
  });
  return result.take();
}

}  // namespace dictum::store
