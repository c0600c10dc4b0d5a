#include "commands/introspection/tips.hpp"

#include <functional>
#include <map>
#include <string_view>

#include "protocol/words.hpp"

namespace dictum::commands::introspection {

namespace {

/// Two lists with spaces between their words.
struct SharedTips {
  std::string_view tips;
  std::string_view commands;
};

constexpr SharedTips sharedTips[] = {
    {"request_policy:multi_shard", "mget"},
    {"request_policy:multi_shard response_policy:all_succeeded", "mset msetex"},
    {"request_policy:multi_shard response_policy:agg_sum", "del exists touch unlink"},
    {"request_policy:all_shards response_policy:all_succeeded",
     "flushall flushdb function|delete function|flush function|load function|restore memory|purge ping"},
    {"request_policy:all_shards response_policy:one_succeeded", "function|kill script|kill"},
    {"request_policy:all_shards response_policy:agg_logical_and", "script|exists"},
    {"request_policy:all_shards response_policy:agg_sum", "dbsize"},
    {"request_policy:all_shards response_policy:agg_min", "wait waitaof"},
    {"request_policy:all_shards response_policy:special nondeterministic_output", "randomkey"},
    {"request_policy:all_shards nondeterministic_output_order", "keys"},
    {"request_policy:all_nodes response_policy:all_succeeded",
     "acl|deluser acl|save acl|setuser client|setinfo client|setname config|resetstat config|rewrite "
     "config|set script|flush script|load slowlog|reset"},
    {"request_policy:all_nodes response_policy:agg_sum", "latency|reset"},
    {"request_policy:all_nodes response_policy:agg_sum nondeterministic_output", "slowlog|len"},
    {"request_policy:all_nodes nondeterministic_output", "slowlog|get"},
    {"nondeterministic_output request_policy:all_shards", "cluster|slot-stats"},
    {"nondeterministic_output request_policy:all_shards response_policy:special",
     "function|stats info memory|doctor memory|malloc-stats memory|stats"},
    {"nondeterministic_output request_policy:all_nodes response_policy:special",
     "latency|doctor latency|graph latency|histogram latency|history latency|latest"},
    {"nondeterministic_output request_policy:special response_policy:special", "scan"},
    {"nondeterministic_output",
     "client|info client|list cluster|bumpepoch cluster|count-failure-reports cluster|getkeysinslot "
     "cluster|info cluster|links cluster|myshardid cluster|nodes cluster|replicas cluster|shards "
     "cluster|slaves cluster|slots cluster|syncslots dump hpttl hrandfield hscan httl lastsave migrate "
     "object|encoding object|freq object|idletime object|refcount pttl spop srandmember sscan time ttl xadd "
     "xautoclaim xclaim xinfo|consumers xpending xtrim zrandmember zscan"},
    {"nondeterministic_output_order",
     "command command|docs command|info command|list function|list hgetall hkeys hvals module|list sdiff "
     "sinter smembers sunion"},
};

std::vector<std::string> wordsInList(std::string_view list) {
  return protocol::splitWords(list).value_or(std::vector<std::string>());
}

}  // namespace

std::vector<std::string> tipsOf(const Command& command) {
  static const auto byCommand = [] {
    std::map<std::string, std::string_view, std::less<>> all;
    for (const auto& [tips, commands] : sharedTips)
      for (const std::string& name : wordsInList(commands)) all.emplace(name, tips);
    return all;
  }();
  const auto found = byCommand.find(command.name);
  return wordsInList(found == byCommand.end() ? "" : found->second);
}

}  // namespace dictum::commands::introspection
