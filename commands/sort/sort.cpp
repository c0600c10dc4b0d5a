#include "commands/sort/sort.hpp"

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

Status replyWith(Call& call, const Elements& elements, std::span<Pattern> gets) {
  call.reply.array(elements.size() * gets.size());
  for (const std::string& element : elements)
    for (Pattern& pattern : gets) call.reply.bulkOrNull(pattern.lookUp(call.db, element));
  return {};
}

Status storeAt(Call& call, Key key, const Selection& selection, std::span<Pattern> gets) {
  store::Draft<store::List> result(call.environment());
  for (const std::string& element : selection.elements)
    for (Pattern& pattern : gets)
      result.push(store::ListEnd::Tail, pattern.lookUp(call.db, element).value_or(""));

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

template <bool MayStore>
Status sortKey(Call& call) {
  const auto key = call.args.read<Key>();
  Options options = readOptions(call.args, MayStore, mayReadAnyKey(call));
  if (call.args.failed()) return call.args.error();
  if (options.gets.empty()) options.gets.emplace_back("#");

  Selection selection;
  const Status selected = select(call.db, key, options, setOrderFor(call, options), selection);
  if (selected.failed()) return selected;
  // A Redis that replays the request hides the fields that are due by its own clock.
  if ((options.by && options.by->namesFields()) || std::ranges::any_of(options.gets, &Pattern::namesFields))
    selection.sameEverywhere = false;
  return options.destination ? storeAt(call, *options.destination, selection, options.gets)
                             : replyWith(call, selection.elements, options.gets);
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
