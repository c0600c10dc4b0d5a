#include "commands/introspection/traits.hpp"

#include <initializer_list>
#include <utility>

#include "store/text/concat.hpp"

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
      {"skip_monitor", command.has(RunsScript)},
      {"skip_slowlog", command.has(NoSlowLog)},
      {"asking", command.name == "restore-asking"},
      {"fast", command.has(Fast)},
      {"no_auth", command.has(NoAuth)},
      {"no_mandatory_keys", command.has(RunsScript)},
      {"no_multi", command.has(NoMulti)},
      {"movablekeys", command.keys.movable()},
      {"allow_busy", command.has(WhileBusy)},
  });
}

std::vector<std::string> aclCategories(const Registered& command) {
  std::vector<std::string> names;
  for (std::size_t bit = 0; bit < std::size(category::names); ++bit)
    if ((command.categories >> bit & 1U) != 0) names.push_back(store::concat('@', category::names[bit]));
  return names;
}

}  // namespace dictum::commands::introspection
