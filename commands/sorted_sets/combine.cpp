// The unions, intersections and differences.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "commands/collections/store_form.hpp"
#include "commands/core/call.hpp"
#include "commands/sorted_sets/effects.hpp"
#include "commands/sorted_sets/errors.hpp"
#include "commands/sorted_sets/operand.hpp"
#include "commands/sorted_sets/results.hpp"
#include "commands/sorted_sets/rows.hpp"
#include "dict/check.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/types/sorted_set/gathered_members.hpp"

namespace dictum::commands::sorted_sets {

namespace {

using store::GatheredMembers;
using store::Scratch;
using Index = GatheredMembers::Index;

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

/// A union walks every operand. The others walk the first, and ask the rest about each of its members.
bool isLongCombination(Call& call, Operation operation, std::span<const Operand> operands) {
  std::size_t members = 0;
  std::size_t bytes = 0;
  for (const Operand& each : operation == Operation::Union ? operands : operands.first(1)) {
    members += each.size();
    bytes += each.memoryUsage();
  }
  const std::size_t passes = operation == Operation::Union ? 1 : operands.size();
  return call.isLong(members * passes, bytes * passes);
}

void prefetchIn(const Index& index, Hashes hashes) {
  for (const std::uint64_t hash : hashes) index.prefetchBucket(hash);
  for (const std::uint64_t hash : hashes) index.prefetchEntry(hash);
}

/// A plain set gives its members in the order of their hashes, which would crowd into a few chains of a table
/// that grew with them. So the index starts with room for the largest of the operands that go into it.
void reserveForLargest(Index& index, std::span<const Operand> operands) {
  std::size_t largest = 0;
  for (const Operand& each : operands) largest = std::max(largest, each.size());
  check(index.reserve(largest), "out of memory");
}

void addToIndex(Index& index, GatheredMembers::Member& added, std::uint64_t hash) {
  check(index.insertNew(&added, hash) == Insertion::Added, "out of memory");
}

void unite(store::Environment& environment, const Combination& combination, GatheredMembers& result) {
  const std::span operands = combination.operands;
  Scratch<Index> index(environment, GatheredMembers::IndexTraits{{environment.hasher}});
  // Nothing looks for the members of the last operand, which is the largest.
  reserveForLargest(*index, operands.first(operands.size() - 1));
  const auto prepare = [&](Hashes hashes) { prefetchIn(*index, hashes); };
  for (const Operand& operand : operands)
    operand.forEachWhile(environment, prepare, [&](Name member, double ownScore) {
      const double score = zeroIfNan(weighted(combination.aggregate, ownScore, operand));
      const std::uint64_t hash = member.hashedBy(environment.hasher);
      if (GatheredMembers::Member* known = index->find(member.bytes, hash)) {
        known->score = fold(combination.aggregate, known->score, score);
        return true;
      }
      GatheredMembers::Member& added = result.add({member.bytes, score});
      if (&operand != &operands.back()) addToIndex(*index, added, hash);
      return true;
    });
}

/// Visits each member of the smallest operand until `visit` returns false, with its score in the intersection
/// if it is in that.
void intersect(store::Environment& environment, const Combination& combination,
               std::predicate<Bytes, std::optional<double>> auto visit) {
  const Operand& smallest = combination.operands.front();
  const std::span others = std::span(combination.operands).subspan(1);
  const auto prepare = [others](Hashes hashes) {
    if (!others.empty()) others.front().prefetch(hashes);
  };
  smallest.forEachWhile(environment, prepare, [&](Name member, double ownScore) {
    double total = zeroIfNan(weighted(combination.aggregate, ownScore, smallest));
    for (const Operand& other : others) {
      environment.pacer.step();
      const auto score = other.score(member);
      if (!score) return visit(member.bytes, std::nullopt);
      total = fold(combination.aggregate, total, weighted(combination.aggregate, *score, other));
    }
    return visit(member.bytes, total);
  });
}

/// A large operand is asked about each member of the first, and the small ones are gathered and asked as one.
/// So the work is in proportion to the sum of the sizes, however many operands there are.
void subtract(store::Environment& environment, std::span<Operand> operands, GatheredMembers& result) {
  const Operand& first = operands.front();
  if (first.size() == 0) return;
  const std::span<const Operand> small = std::ranges::partition(
      operands.subspan(1), [&](const Operand& other) { return 2 * other.size() >= first.size(); });
  const auto large = operands.subspan(1, operands.size() - 1 - small.size());

  Scratch<GatheredMembers> excludedMembers(environment);
  Scratch<Index> excluded(environment, GatheredMembers::IndexTraits{{environment.hasher}});
  reserveForLargest(*excluded, small);
  const auto prepareExcluded = [&](Hashes hashes) { prefetchIn(*excluded, hashes); };
  for (const Operand& other : small)
    other.forEachWhile(environment, prepareExcluded, [&](Name member, double score) {
      const std::uint64_t hash = member.hashedBy(environment.hasher);
      if (!excluded->find(member.bytes, hash))
        addToIndex(*excluded, excludedMembers->add({member.bytes, score}), hash);
      return true;
    });

  const auto prepare = [&](Hashes hashes) {
    prepareExcluded(hashes);
    if (!large.empty()) large.front().prefetch(hashes);
  };
  first.forEachWhile(environment, prepare, [&](Name member, double score) {
    const auto hasIt = [&](const Operand& other) {
      environment.pacer.step();
      return other.score(member).has_value();
    };
    if (!excluded->empty() && excluded->find(member.bytes, member.hashedBy(environment.hasher))) return true;
    if (std::ranges::none_of(large, hasIt)) result.add({member.bytes, score});
    return true;
  });
}

/// Puts the members of the result into `result`, in order.
void evaluate(store::Environment& environment, Operation operation, Combination& combination,
              GatheredMembers& result) {
  if (operation == Operation::Union) {
    unite(environment, combination, result);
  } else if (operation == Operation::Intersection) {
    intersect(environment, combination, [&](Bytes member, std::optional<double> score) {
      if (score) result.add({member, *score});
      return true;
    });
  } else {
    subtract(environment, combination.operands, result);
  }
  result.sortByScore(environment.pacer);
}

template <Operation Kind>
Status zcombine(Call& call) {
  Combination combination = readCombination(call, Kind, Output::Members);
  if (call.args.failed()) return call.args.error();
  if (isLongCombination(call, Kind, combination.operands)) return call.runAsJob();

  call.promise(ReplyType::Array);
  Scratch<GatheredMembers> members(call.environment());
  evaluate(call.environment(), Kind, combination, *members);
  members->forEach(MemberArray(call.reply, members->size(), combination.withScores));
  return {};
}

template <Operation Kind>
Status zcombinestore(Call& call) {
  const auto destination = call.args.read<Key>();
  Combination combination = readCombination(call, Kind, Output::Stored);
  if (call.args.failed()) return call.args.error();
  if (isLongCombination(call, Kind, combination.operands)) return call.runAsJob();

  Scratch<GatheredMembers> members(call.environment());
  evaluate(call.environment(), Kind, combination, *members);
  store::Draft<store::SortedSet> result(call.environment());
  result.fill(*members, call.pacer());
  // Valkey and older versions of Redis do not know COUNT.
  if (combination.aggregate == Aggregate::Count || combination.hasOddlySpeltWeight ||
      (Kind != Operation::Difference && dependsOnOperandOrder(combination)))
    replicateMembers(call, destination, result);
  return storeAndCount(call, destination, result, eventNamedAfter(call.command));
}

Status zintercard(Call& call) {
  const Combination combination = readCombination(call, Operation::Intersection, Output::Count);
  if (call.args.failed()) return call.args.error();
  const bool mayBeLong = isLongCombination(call, Operation::Intersection, combination.operands);
  if (mayBeLong && combination.limit == 0) return call.runAsJob();

  call.promise(ReplyType::Integer);
  // A limit may be reached at once, so such a count becomes a job only once it has proved long.
  std::size_t count = 0;
  std::size_t work = 0;
  bool provedLong = false;
  intersect(call.environment(), combination, [&](Bytes member, std::optional<double> score) {
    if (score && ++count == combination.limit) return false;
    if (!mayBeLong) return true;
    work += combination.operands.size() + member.size() / store::Pacer::bytesPerElement;
    provedLong = call.isLong(work);
    return !provedLong;
  });
  if (provedLong) return call.runAsJob();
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
