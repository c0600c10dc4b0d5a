#include "commands/sort/sort.hpp"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "commands/collections/result_effect.hpp"
#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/user.hpp"
#include "commands/sort/options.hpp"
#include "commands/sort/selection.hpp"
#include "store/types/list/list.hpp"

namespace dictum::commands {

namespace sort {

namespace {

constexpr store::Event sortstoreEvent{store::EventClass::List, "sortstore"};

/// Pins all the keys that BY and GET may lead to, besides those that the request names.
Status sortAsJob(Call& call, const Options& options) {
  std::vector<KeyShape> pinned;
  const auto pin = [&](const Pattern& pattern) {
    if (pattern.namesKeys())
      pinned.push_back({std::string(pattern.keyPrefix()), std::string(pattern.keySuffix())});
  };
  if (options.by && options.sorts) pin(*options.by);
  std::ranges::for_each(options.gets, pin);
  return call.runAsJob(std::move(pinned));
}

/// Visits what each GET finds for each element. Returns false, midway, if that is a job's work.
bool forEachResult(Call& call, const Elements& elements, std::span<Pattern> gets, auto visit) {
  std::size_t work = 0;
  for (const std::string& element : elements)
    for (Pattern& pattern : gets) {
      const std::optional<Bytes> text = pattern.lookUp(call.db, element);
      const std::size_t cost = 1 + text.value_or("").size() / store::Pacer::bytesPerElement;
      work += cost;
      if (call.isLong(work)) return false;
      visit(text);
      call.pace(cost);
    }
  return true;
}

Status replyWith(Call& call, const Elements& elements, Options& options) {
  call.reply.array(elements.size() * options.gets.size());
  const auto write = [&](std::optional<Bytes> text) { call.reply.bulkOrNull(text); };
  return forEachResult(call, elements, options.gets, write) ? Status() : sortAsJob(call, options);
}

Status storeAt(Call& call, Key key, const Selection& selection, Options& options) {
  store::Draft<store::List> result(call.environment());
  const auto add = [&](std::optional<Bytes> text) { result.push(store::ListEnd::Tail, text.value_or("")); };
  if (!forEachResult(call, *selection.elements, options.gets, add)) return sortAsJob(call, options);

  if (call.replicating() && !selection.sameEverywhere) {
    ResultEffect effect(call, "RPUSH", key, result.size());
    result.forEach([&](Bytes element) { effect.add(element); });
  }
  return storeAndCountEach(call, key, result, sortstoreEvent);
}

SetOrder setOrderFor(const Call& call, const Options& options) {
  // A Redis primary sends SORT STORE as it came, so its replica must break ties as Redis does.
  const Client& client = call.client;
  if (client.role == Client::Role::Primary && !client.peer.address.empty()) return SetOrder::BreaksTies;
  // What is stored must be the same on a replica, and a script is promised the same order each time.
  return options.destination || !call.mayBlock() ? SetOrder::Hidden : SetOrder::MayShow;
}

bool mayReadAnyKey(const Call& call) {
  return call.client.login == Client::Login::In ||
         call.client.user->mayReadAnyKey({&call.command, call.args.request()},
                                         {call.db.index(), call.store().databaseCount()});
}

/// Whether BY or GET might find something else where the request is replayed.
bool lookUpsMayDiffer(const Call& call, const Options& options) {
  const auto anyPattern = [&](auto test) {
    return (options.by && std::invoke(test, *options.by)) || std::ranges::any_of(options.gets, test);
  };
  // A Redis hides the fields that are due by its own clock. And a key that has expired while a job pins it is
  // hidden here, but has not left as a DEL.
  return anyPattern(&Pattern::namesFields) ||
         (call.environment().pins != nullptr && anyPattern(&Pattern::namesKeys));
}

template <bool MayStore>
Status sortKey(Call& call) {
  const auto key = call.args.read<Key>();
  const Reach reach{mayReadAnyKey(call),
                    call.inCluster() ? std::optional(store::hashSlotOf(key.bytes)) : std::nullopt};
  Options options = readOptions(call.args, MayStore, reach);
  if (call.args.failed()) return call.args.error();
  if (options.gets.empty()) options.gets.emplace_back("#");

  const auto source = call.db.read(key);
  const SetOrder setOrder = setOrderFor(call, options);
  if (call.isLong(*source, countElementsRead(*source, options, setOrder))) return sortAsJob(call, options);

  Selection selection(call.environment());
  const Status selected = select(call.db, *source, options, setOrder, selection);
  if (selected.failed()) return selected;
  if (lookUpsMayDiffer(call, options)) selection.sameEverywhere = false;
  return options.destination ? storeAt(call, *options.destination, selection, options)
                             : replyWith(call, *selection.elements, options);
}

/// The keys that BY and GET read depend on the data. This finds none, but makes COMMAND report `movablekeys`.
void findNoMoreKeys(Words, std::vector<std::size_t>&) {}

constexpr KeySpec patternSpecs[] = {{KeySpec::Search::Unknown, use::read}};
constexpr KeySpec patternAndStoreSpecs[] = {patternSpecs[0], {KeySpec::Search::Unknown, use::overwrite}};

constexpr Command sortCommands[] = {
    {"sort", sortKey<true>, Arity{-2}, Write | Grows | Dangerous,
     firstKey.withFinder(findDestination, patternAndStoreSpecs).usedTo(use::read, use::overwrite),
     "key [BY pattern] [LIMIT offset count] [GET pattern [GET pattern ...]] [ASC|DESC] [ALPHA] [STORE "
     "destination]",
     "Returns or stores the elements of a list, set or sorted set in order.",
     category::Set | category::SortedSet | category::List},
    {"sort_ro", sortKey<false>, Arity{-2}, ReadOnly | Dangerous,
     firstKey.withFinder(findNoMoreKeys, patternSpecs),
     "key [BY pattern] [LIMIT offset count] [GET pattern [GET pattern ...]] [ASC|DESC] [ALPHA]",
     "Returns the elements of a list, set or sorted set in order.",
     category::Set | category::SortedSet | category::List},
};

}  // namespace

}  // namespace sort

void addSortCommands(CommandTable& table) { table.add(Group::Generic, sort::sortCommands); }

}  // namespace dictum::commands
