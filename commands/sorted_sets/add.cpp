// The commands that add members and change scores.

#include "commands/sorted_sets/add.hpp"

#include <cmath>
#include <forward_list>
#include <optional>
#include <string>
#include <vector>

#include "commands/sorted_sets/effects.hpp"
#include "commands/sorted_sets/errors.hpp"
#include "commands/sorted_sets/rows.hpp"
#include "protocol/double_text.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

namespace {

using store::SortedSet;

constexpr store::Event zaddEvent{store::EventClass::SortedSet, "zadd"};
constexpr store::Event zincrEvent{store::EventClass::SortedSet, "zincr"};

/// The score that a member is to get, which may be NaN; nothing if a condition keeps it as it is.
std::optional<double> scoreToSet(const SortedSet& set, AddOptions options, const Addition& addition) {
  const bool dependsOnOld =
      options.onlyNew || options.onlyExisting || options.onlyGreater || options.onlyLess || options.increment;
  const auto old = dependsOnOld ? set.score(addition.member) : std::nullopt;
  if (old ? options.onlyNew : options.onlyExisting) return std::nullopt;
  if (!old) return addition.score;

  const double score = options.increment ? *old + addition.score : addition.score;
  if ((options.onlyGreater && score <= *old) || (options.onlyLess && score >= *old)) return std::nullopt;
  return score;
}

/// Also checks that whole pairs are left, and no more of them than the options allow.
AddOptions readAddOptions(Arguments& args, AddOptions options) {
  for (;;) {
    if (args.accept("nx"))
      options.onlyNew = true;
    else if (args.accept("xx"))
      options.onlyExisting = true;
    else if (args.accept("gt"))
      options.onlyGreater = true;
    else if (args.accept("lt"))
      options.onlyLess = true;
    else if (args.accept("ch"))
      options.countChanged = true;
    else if (args.accept("incr"))
      options.increment = true;
    else
      break;
  }
  if (args.done() || args.remaining() % 2 != 0) args.fail(errors::syntax);
  if (options.onlyNew && options.onlyExisting) args.fail(errors::zaddNxWithXx);
  if (int{options.onlyNew} + int{options.onlyGreater} + int{options.onlyLess} > 1)
    args.fail(errors::zaddConflictingConditions);
  if (options.increment && args.remaining() > 2) args.fail(errors::zaddSeveralIncrements);
  return options;
}

/// If a number among the request's last `count` additions is oddly spelt, replicates the request with plain
/// ones.
void replicateInDecimal(Call& call, std::size_t count, std::size_t wordsEach) {
  const Words request = call.args.request().words();
  const std::size_t first = request.size() - count * wordsEach;
  std::vector<Bytes> words;
  std::forward_list<std::string> decimals;
  for (std::size_t start = first; start < request.size(); start += wordsEach) {
    for (std::size_t at = start; at + 1 < start + wordsEach; ++at) {
      if (!isOddlySpelt(request[at])) continue;
      if (words.empty()) words.assign(request.begin(), request.end());
      words[at] =
          decimals.emplace_front(protocol::DoubleText(store::parseDouble(request[at]).value_or(0)).view());
    }
  }
  if (!words.empty()) call.replicate(words);
}

Status readAndAdd(Call& call, AddOptions implied) {
  const auto key = call.args.read<Key>();
  const AddOptions options = readAddOptions(call.args, implied);
  return readAndAddMembers(call, key, options, 2,
                           [&] { return Addition{call.args.read<double>(), call.args.read<Name>()}; });
}

Status zadd(Call& call) { return readAndAdd(call, {}); }

Status zincrby(Call& call) { return readAndAdd(call, {.increment = true}); }

constexpr Command addCommands[] = {
    {"zadd", zadd, Arity{-4}, Write | Grows | Fast, firstKey.withMembers(3, 2).usedTo(use::update),
     "key [NX|XX] [GT|LT] [CH] [INCR] score member [score member ...]",
     "Adds members to a sorted set, or gives them new scores."},
    {"zincrby", zincrby, Arity{4}, Write | Grows | Fast, firstKey.withMembers(3, 0), "key increment member",
     "Adds to a member's score; a missing member counts as 0."},
};

}  // namespace

Status addMembers(Call& call, Key key, AddOptions options, std::span<const Addition> additions,
                  std::size_t wordsEach) {
  auto set = call.db.write<SortedSet>(key);
  if (!set) return set.error();
  if (!options.onlyExisting) set->reserve(additions.size());

  std::size_t added = 0;
  std::size_t changed = 0;
  std::optional<double> score;
  for (const Addition& addition : additions) {
    score = scoreToSet(*set, options, addition);
    if (!score) continue;
    if (std::isnan(*score)) return errors::scoreNotANumber;
    const auto old = set->set(addition.member, *score);
    if (!old) ++added;
    if (old != score) ++changed;
  }

  if (changed > 0) set.changed(options.increment ? zincrEvent : zaddEvent, changed);
  if (changed > 0 && call.replicating()) replicateInDecimal(call, additions.size(), wordsEach);
  if (options.increment) return score ? call.reply.real(*score) : call.reply.null();
  return call.reply.integer(options.countChanged ? changed : added);
}

std::span<const Command> addRows() { return addCommands; }

}  // namespace dictum::commands::sorted_sets
