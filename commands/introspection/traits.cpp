#include "commands/introspection/traits.hpp"

#include <initializer_list>
#include <utility>

#include "commands/introspection/word_list.hpp"

namespace dictum::commands::introspection {

namespace {

std::vector<std::string_view> thoseThatHold(std::initializer_list<std::pair<std::string_view, bool>> claims) {
  std::vector<std::string_view> names;
  for (const auto& [name, holds] : claims)
    if (holds) names.push_back(name);
  return names;
}

}  // namespace

std::string_view groupName(Group group) {
  switch (group) {
    case Group::String: return "string";
    case Group::Generic: return "generic";
    case Group::Hash: return "hash";
    case Group::Set: return "set";
    case Group::List: return "list";
    case Group::SortedSet: return "sorted-set";
    case Group::Bitmap: return "bitmap";
    case Group::HyperLogLog: return "hyperloglog";
    case Group::Geo: return "geo";
    case Group::Stream: return "stream";
    case Group::Transactions: return "transactions";
    case Group::PubSub: return "pubsub";
    case Group::Scripting: return "scripting";
    case Group::Connection: return "connection";
    case Group::Server: break;
  }
  return "server";
}

std::vector<std::string_view> flagNames(const Registered& command) {
  return thoseThatHold({
      {"write", command.has(Write)},
      {"readonly", command.has(ReadOnly)},
      {"denyoom", command.has(Grows)},
      {"admin", command.has(Admin)},
      {"pubsub", command.has(Messaging)},
      {"noscript", command.has(NoScript)},
      {"blocking", command.has(Blocks)},
      {"loading", command.has(WhileLoading)},
      {"stale", command.has(WhileStale)},
      {"fast", command.has(Fast)},
      {"no_auth", command.has(NoAuth)},
      {"no_mandatory_keys", keysAreOptional(command)},
      {"no_multi", command.has(NoMulti)},
      {"movablekeys", command.keys.movable()},
      {"allow_busy", command.has(WhileBusy)},
  });
}

std::vector<std::string_view> aclCategories(const Registered& command) {
  if (command.handler == nullptr && command.flags == NoFlags) return {"@slow"};
  const auto in = [&](Group group) { return command.group == group; };
  const bool sorts = isAmong(command.name, "sort sort_ro");
  const bool onWholeDatabases = in(Group::Server) && command.has(Write | ReadOnly) && command.keys.first == 0;
  return thoseThatHold({
      {"@keyspace", (in(Group::Generic) && !sorts) || onWholeDatabases},
      {"@read", command.has(ReadOnly) && !in(Group::Scripting)},
      {"@write", command.has(Write)},
      {"@set", in(Group::Set) || sorts},
      {"@sortedset", in(Group::SortedSet) || sorts},
      {"@list", in(Group::List) || sorts},
      {"@hash", in(Group::Hash)},
      {"@string", in(Group::String)},
      {"@bitmap", in(Group::Bitmap)},
      {"@hyperloglog", in(Group::HyperLogLog)},
      {"@geo", in(Group::Geo)},
      {"@stream", in(Group::Stream)},
      {"@pubsub", command.has(Messaging)},
      {"@admin", command.has(Admin)},
      {"@fast", command.has(Fast)},
      {"@slow", !command.has(Fast)},
      {"@blocking", command.has(Blocks)},
      {"@dangerous", command.has(Admin | Dangerous)},
      {"@connection", in(Group::Connection) || command.name.starts_with("command")},
      {"@transaction", in(Group::Transactions)},
      {"@scripting", in(Group::Scripting)},
  });
}

}  // namespace dictum::commands::introspection
