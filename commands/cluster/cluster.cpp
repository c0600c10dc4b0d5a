#include "commands/cluster/cluster.hpp"

#include <cstdint>
#include <string_view>

#include "commands/cluster/errors.hpp"
#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"

namespace dictum::commands {

namespace {

Status refuseAsStandalone(Call&) { return errors::clusterDisabled; }

constexpr Command refused(std::string_view name, Arity arity, std::uint32_t flags,
                          std::string_view syntax = "", Categories categories = 0) {
  return {name,
          refuseAsStandalone,
          arity,
          flags,
          noKeys,
          syntax,
          "Replies that cluster support is disabled.",
          categories};
}

constexpr std::uint32_t reports = WhileLoading | WhileStale;
constexpr std::uint32_t changes = Admin | WhileStale;

constexpr Command clusterCommands[] = {
    {"cluster", nullptr, Arity{-2}, NoFlags, noKeys, "", "Is for cluster mode, which Dictum does not have."},
    refused("cluster|help", Arity{2}, reports),
    refused("cluster|addslots", Arity{-3}, changes, "slot [slot ...]"),
    refused("cluster|addslotsrange", Arity{-4}, changes, "start-slot end-slot [start-slot end-slot ...]"),
    refused("cluster|bumpepoch", Arity{2}, changes),
    refused("cluster|count-failure-reports", Arity{3}, reports | Admin, "node-id"),
    refused("cluster|countkeysinslot", Arity{3}, WhileStale, "slot"),
    refused("cluster|delslots", Arity{-3}, changes, "slot [slot ...]"),
    refused("cluster|delslotsrange", Arity{-4}, changes, "start-slot end-slot [start-slot end-slot ...]"),
    refused("cluster|failover", Arity{-2}, changes, "[FORCE|TAKEOVER]"),
    refused("cluster|flushslots", Arity{2}, changes),
    refused("cluster|forget", Arity{3}, changes, "node-id"),
    refused("cluster|getkeysinslot", Arity{4}, WhileStale, "slot count"),
    refused("cluster|info", Arity{2}, reports),
    refused("cluster|keyslot", Arity{3}, reports, "name"),
    refused("cluster|links", Arity{2}, reports),
    refused("cluster|meet", Arity{-4}, changes, "ip port [cluster-bus-port]"),
    refused("cluster|migration", Arity{-4}, changes, "action argument [argument ...]"),
    refused("cluster|myid", Arity{2}, reports),
    refused("cluster|myshardid", Arity{2}, reports),
    refused("cluster|nodes", Arity{2}, reports),
    refused("cluster|replicas", Arity{3}, reports | Admin, "node-id"),
    refused("cluster|replicate", Arity{3}, changes, "node-id"),
    refused("cluster|reset", Arity{-2}, changes | NoScript, "[HARD|SOFT]"),
    refused("cluster|saveconfig", Arity{2}, changes),
    refused("cluster|set-config-epoch", Arity{3}, changes, "config-epoch"),
    refused("cluster|setslot", Arity{-4}, changes,
            "slot <IMPORTING node-id|MIGRATING node-id|NODE node-id|STABLE>"),
    refused("cluster|shards", Arity{2}, reports),
    refused("cluster|slaves", Arity{3}, reports | Admin, "node-id"),
    refused("cluster|slot-stats", Arity{-4}, reports,
            "<SLOTSRANGE start-slot end-slot|ORDERBY metric [LIMIT limit] [ASC|DESC]>"),
    refused("cluster|slots", Arity{2}, reports),
    refused("cluster|syncslots", Arity{-3}, changes, "action [argument [argument ...]]"),
    refused("asking", Arity{1}, Fast, "", category::Connection),
    refused("readonly", Arity{1}, reports | Fast, "", category::Connection),
    refused("readwrite", Arity{1}, reports | Fast, "", category::Connection),
    refused("trimslots", Arity{-5}, Write | Dangerous,
            "RANGES numranges start-slot end-slot [start-slot end-slot ...]", category::Keyspace),
};

}  // namespace

void addClusterCommands(CommandTable& table) { table.add(Group::Server, clusterCommands); }

}  // namespace dictum::commands
