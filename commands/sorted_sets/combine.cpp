// The unions, intersections and differences.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory_resource>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "commands/collections/store_form.hpp"
#include "commands/core/call.hpp"
#include "commands/sorted_sets/errors.hpp"
#include "commands/sorted_sets/operand.hpp"
#include "commands/sorted_sets/replicate_members.hpp"
#include "commands/sorted_sets/results.hpp"
#include "commands/sorted_sets/rows.hpp"
#include "commands/sorted_sets/spelling.hpp"
#include "dict/map.hpp"

namespace dictum::commands::sorted_sets {

namespace {

using store::ScoredMember;
using Scores = Map<std::string, double, SipHash>;

enum class Operation : std::uint8_t { Union, Intersection, Difference };
enum class Output : std::uint8_t { Members, Stored, Count };
enum class Aggregate : std::uint8_t { Sum, Min, Max, Count };

struct Combination {
  std::vector<Operand> operands;
  Aggregate aggregate = Aggregate::Sum;
  bool withScores = false;
  bool hasOddlySpeltWeight = false;
  /// 0 for none.
  std::size_t limit = 0;
};

/// The members of a result, which are all different, with copies of their bytes.
class CombinedMembers {
 public:
  void add(ScoredMember each) {
    auto* copy = static_cast<char*>(bytes_.allocate(each.member.size() + 1, 1));
    members_.push_back({{copy, each.member.copy(copy, each.member.size())}, each.score});
  }

  std::span<const ScoredMember> inOrder() {
    if (!std::ranges::is_sorted(members_, std::less())) std::ranges::sort(members_, std::less());
    return members_;
  }

 private:
  std::pmr::monotonic_buffer_resource bytes_;
  std::vector<ScoredMember> members_;
};

Aggregate readAggregate(Arguments& args) {
  if (args.accept("min")) return Aggregate::Min;
  if (args.accept("max")) return Aggregate::Max;
  if (args.accept("count")) return Aggregate::Count;
  if (!args.accept("sum")) args.fail(errors::syntax);
  return Aggregate::Sum;
}

std::vector<Operand> readOperands(Call& call) {
  const auto count = call.args.read<std::int64_t>();
  if (count < 1)
    call.args.fail(call.error("ERR at least 1 input key is needed for '", call.command.name, "' command"));
  std::vector<Operand> operands;
  for (const Key key : call.args.take(count)) {
    auto operand = Operand::read(call.db, key);
    if (!operand) {
      call.args.fail(errors::wrongType);
      break;
    }
    operand->position = operands.size();
    operands.push_back(*operand);
  }
  return operands;
}

void readWeights(Arguments& args, Combination& combination) {
  const Words weights = args.request().words().subspan(args.position(), combination.operands.size());
  if (std::ranges::any_of(weights, isOddlySpelt)) combination.hasOddlySpeltWeight = true;
  for (Operand& operand : combination.operands)
    operand.weight = args.readWith(store::parseDouble, errors::weightNotFloat);
}

Combination readCombination(Call& call, Operation operation, Output output) {
  Arguments& args = call.args;
  Combination result{readOperands(call)};
  const bool weighs = operation != Operation::Difference && output != Output::Count;
  while (!args.done()) {
    if (weighs && args.accept("weights", result.operands.size()))
      readWeights(args, result);
    else if (weighs && args.accept("aggregate", 1))
      result.aggregate = readAggregate(args);
    else if (output == Output::Members && args.accept("withscores"))
      result.withScores = true;
    else if (output == Output::Count && args.accept("limit", 1))
      result.limit = args.readInteger(0, maxInteger, errors::limitNegative);
    else
      args.fail(errors::syntax);
  }
  // An intersection walks the smallest. The order also decides how sums round, and is the one Redis has.
  if (operation != Operation::Difference)
    std::ranges::sort(result.operands, {},
                      [](const Operand& each) { return std::pair(each.size(), each.position); });
  return result;
}

/// Redis leaves open the order of operands of one size. It decides how a sum of three rounds, and which
/// product of zero and infinity counts as 0.
bool dependsOnOperandOrder(const Combination& combination) {
  const std::vector<Operand>& operands = combination.operands;
  const auto tie = [](const Operand& left, const Operand& right) { return left.size() == right.size(); };
  const auto mayGiveNan = [](const Operand& each) { return each.weight == 0 || std::isinf(each.weight); };
  const bool rounds = combination.aggregate == Aggregate::Sum && operands.size() > 2;
  return (rounds || std::ranges::any_of(operands, mayGiveNan)) &&
         std::ranges::adjacent_find(operands, tie) != operands.end();
}

double zeroIfNan(double score) { return std::isnan(score) ? 0 : score; }

/// What a member's score in an operand adds to its total; it may be NaN. COUNT takes every score for 1.
double weighted(Aggregate aggregate, double score, const Operand& operand) {
  return aggregate == Aggregate::Count ? operand.weight : score * operand.weight;
}

/// `next` may be NaN, and the result never is.
double fold(Aggregate aggregate, double total, double next) {
  if (aggregate == Aggregate::Sum || aggregate == Aggregate::Count) return zeroIfNan(total + next);
  return aggregate == Aggregate::Min ? std::min(total, next) : std::max(total, next);
}

void unite(const Combination& combination, const SipHash& hasher, CombinedMembers& result) {
  Scores scores(hasher);
  for (const Operand& operand : combination.operands)
    operand.forEach([&](ScoredMember each) {
      const double score = zeroIfNan(weighted(combination.aggregate, each.score, operand));
      const auto [entry, added] = scores.emplace(each.member, score);
      if (!added) entry.value = fold(combination.aggregate, entry.value, score);
    });
  for (const auto& [member, score] : scores.entries()) result.add({member, score});
}

/// Goes on until `visit` returns false.
void intersect(const Combination& combination, std::predicate<ScoredMember> auto visit) {
  const Operand& smallest = combination.operands.front();
  smallest.forEachWhile([&](ScoredMember each) {
    double total = zeroIfNan(weighted(combination.aggregate, each.score, smallest));
    for (const Operand& other : std::span(combination.operands).subspan(1)) {
      const auto score = other.score(each.member);
      if (!score) return true;
      total = fold(combination.aggregate, total, weighted(combination.aggregate, *score, other));
    }
    return visit(ScoredMember{each.member, total});
  });
}

/// A large operand is asked about each member of the first, and the small ones are gathered and asked as one.
/// So the work is in proportion to the sum of the sizes, however many operands there are.
void subtract(std::span<Operand> operands, const SipHash& hasher, CombinedMembers& result) {
  const Operand& first = operands.front();
  if (first.size() == 0) return;
  const auto small = std::ranges::partition(
      operands.subspan(1), [&](const Operand& other) { return 2 * other.size() >= first.size(); });
  const auto large = operands.subspan(1, operands.size() - 1 - small.size());
  Scores excluded(hasher);
  for (const Operand& other : small)
    other.forEach([&](ScoredMember each) { excluded.insert(each.member, 0.0); });
  first.forEach([&](ScoredMember each) {
    const auto hasIt = [&](const Operand& other) { return other.score(each.member).has_value(); };
    if ((excluded.empty() || !excluded.contains(each.member)) && std::ranges::none_of(large, hasIt))
      result.add(each);
  });
}

/// Returns the members of the result in order. They last as long as `result`.
std::span<const ScoredMember> evaluate(Operation operation, Combination& combination, const SipHash& hasher,
                                       CombinedMembers& result) {
  if (operation == Operation::Union) {
    unite(combination, hasher, result);
  } else if (operation == Operation::Intersection) {
    intersect(combination, [&](ScoredMember each) {
      result.add(each);
      return true;
    });
  } else {
    subtract(combination.operands, hasher, result);
  }
  return result.inOrder();
}

template <Operation Kind>
Status zcombine(Call& call) {
  Combination combination = readCombination(call, Kind, Output::Members);
  if (call.args.failed()) return call.args.error();

  CombinedMembers combined;
  const std::span members = evaluate(Kind, combination, call.environment().hasher, combined);
  std::ranges::for_each(members, MemberArray(call.reply, members.size(), combination.withScores));
  return {};
}

template <Operation Kind>
Status zcombinestore(Call& call) {
  const auto destination = call.args.read<Key>();
  Combination combination = readCombination(call, Kind, Output::Stored);
  if (call.args.failed()) return call.args.error();

  CombinedMembers combined;
  const std::span members = evaluate(Kind, combination, call.environment().hasher, combined);
  store::Draft<store::SortedSet> result(call.environment());
  result.fill(members);
  // Valkey and older versions of Redis do not know COUNT.
  if (combination.aggregate == Aggregate::Count || combination.hasOddlySpeltWeight ||
      (Kind != Operation::Difference && dependsOnOperandOrder(combination)))
    replicateMembers(call, destination, result);
  return storeAndCount(call, destination, result, eventNamedAfter(call.command));
}

Status zintercard(Call& call) {
  const Combination combination = readCombination(call, Operation::Intersection, Output::Count);
  if (call.args.failed()) return call.args.error();

  std::size_t count = 0;
  intersect(combination, [&](ScoredMember) { return ++count != combination.limit; });
  return call.reply.integer(count);
}

constexpr KeyPositions sourceKeys = noKeys.withCountAt(1);
constexpr KeyPositions destinationAndSourceKeys = firstKey.withCountAt(2);

constexpr Command combineCommands[] = {
    {"zunion", zcombine<Operation::Union>, Arity{-3}, ReadOnly, sourceKeys,
     "numkeys key [key ...] [WEIGHTS weight [weight ...]] [AGGREGATE <SUM|MIN|MAX|COUNT>] [WITHSCORES]",
     "Lists the members that are in any of the sets."},
    {"zinter", zcombine<Operation::Intersection>, Arity{-3}, ReadOnly, sourceKeys,
     "numkeys key [key ...] [WEIGHTS weight [weight ...]] [AGGREGATE <SUM|MIN|MAX|COUNT>] [WITHSCORES]",
     "Lists the members that are in all of the sets."},
    {"zdiff", zcombine<Operation::Difference>, Arity{-3}, ReadOnly, sourceKeys,
     "numkeys key [key ...] [WITHSCORES]", "Lists the members that only the first of the sets has."},
    {"zunionstore", zcombinestore<Operation::Union>, Arity{-4}, Write | Grows,
     destinationAndSourceKeys.usedTo(use::overwrite, use::read),
     "destination numkeys key [key ...] [WEIGHTS weight [weight ...]] [AGGREGATE <SUM|MIN|MAX|COUNT>]",
     "Puts the result of ZUNION in a key."},
    {"zinterstore", zcombinestore<Operation::Intersection>, Arity{-4}, Write | Grows,
     destinationAndSourceKeys.usedTo(use::overwrite, use::read),
     "destination numkeys key [key ...] [WEIGHTS weight [weight ...]] [AGGREGATE <SUM|MIN|MAX|COUNT>]",
     "Puts the result of ZINTER in a key."},
    {"zdiffstore", zcombinestore<Operation::Difference>, Arity{-4}, Write | Grows,
     destinationAndSourceKeys.usedTo(use::overwrite, use::read), "destination numkeys key [key ...]",
     "Puts the result of ZDIFF in a key."},
    {"zintercard", zintercard, Arity{-3}, ReadOnly, sourceKeys, "numkeys key [key ...] [LIMIT limit]",
     "Counts the members that are in all of the sets."},
};

}  // namespace

std::span<const Command> combineRows() { return combineCommands; }

}  // namespace dictum::commands::sorted_sets
