// Redis's options for safety and durability that the server does not give.

#include <algorithm>

#include "server/config/option_rows.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

bool namesNoPrimary(std::string_view value, const Settings&) { return CaselessEqual()(value, "no one"); }

bool asksForNoSave(std::string_view value, const Settings&) {
  return std::ranges::count(splitAtSpaces(store::lowerCase(value)), "save") == 0;
}

}  // namespace

std::span<const Option> unmetOptions() {
  using namespace takes;
  using namespace backings;
  constexpr std::string_view noPersistence = "Dictum keeps its data in memory only, and writes none to disk";
  constexpr std::string_view noAccessControl =
      "Dictum has only the user `default`, whose password is `requirepass`";
  constexpr std::string_view noReplication = "Dictum has no replication";

  static constexpr Option rows[] = {
      {"save", words, only(""), noPersistence},
      {"appendonly", yesOrNo, only("no"), noPersistence},
      {"shutdown-on-sigint", words, only("default", asksForNoSave), noPersistence},
      {"shutdown-on-sigterm", words, only("default", asksForNoSave), noPersistence},
      {"maxmemory", memory, only("0"), "Dictum does not limit its memory, and evicts nothing"},
      {"user", words, only(""), noAccessControl},
      {"aclfile", text, only(""), noAccessControl},
      {"unixsocketgroup", text, only(""), "Dictum does not change the group of its Unix socket"},
      {"tls-port", portNumber, only("0"), "Dictum has no TLS"},
      {"replicaof slaveof", words, only("", namesNoPrimary), noReplication},
      {"min-replicas-to-write min-slaves-to-write", count, only("0"), noReplication},
      {"cluster-enabled", yesOrNo, only("no"), "Dictum has no cluster mode"},
      {"loadmodule", words, only(""), "Dictum loads no modules"},

      {"maxmemory-clients", text, always("0"), "Dictum does not limit the memory of all clients together"},
  };
  return rows;
}

}  // namespace dictum::server
