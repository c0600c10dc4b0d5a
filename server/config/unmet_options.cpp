// Redis's options for safety and durability that the server does not give.

#include <algorithm>

#include "server/config/option_rows.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

bool isLoopbackAddress(std::string_view address) {
  if (address.starts_with('-')) address.remove_prefix(1);
  const bool numeric = address.find_first_not_of("0123456789.") == std::string_view::npos;
  return (numeric && address.starts_with("127.")) || address == "::1" ||
         CaselessEqual()(address, "localhost");
}

bool listensOnlyLocally(std::string_view, const Settings& settings) {
  return settings.port == 0 || std::ranges::all_of(settings.bind, isLoopbackAddress);
}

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
      "Dictum has no passwords or users, so whoever connects may run every command";
  constexpr std::string_view noReplication = "Dictum has no replication";

  static constexpr Option rows[] = {
      {"save", words, only(""), noPersistence},
      {"appendonly", yesOrNo, only("no"), noPersistence},
      {"shutdown-on-sigint", words, only("default", asksForNoSave), noPersistence},
      {"shutdown-on-sigterm", words, only("default", asksForNoSave), noPersistence},
      {"maxmemory", memory, only("0"), "Dictum does not limit its memory, and evicts nothing"},
      {"requirepass", text, only(""), noAccessControl},
      {"user", words, only(""), noAccessControl},
      {"aclfile", text, only(""), noAccessControl},
      {"rename-command", words, only(""), "Dictum cannot rename or hide a command"},
      {"protected-mode", yesOrNo, only("no", listensOnlyLocally),
       "Dictum does not turn away remote clients, so `yes` is accepted only with a `bind` to loopback"},
      {"unixsocketgroup", text, only(""), "Dictum does not change the group of its Unix socket"},
      {"tls-port", portNumber, only("0"), "Dictum has no TLS"},
      {"replicaof slaveof", words, only("", namesNoPrimary), noReplication},
      {"min-replicas-to-write min-slaves-to-write", count, only("0"), noReplication},
      {"cluster-enabled", yesOrNo, only("no"), "Dictum has no cluster mode"},
      {"loadmodule", words, only(""), "Dictum loads no modules"},

      {"timeout", integer(0, int32Max), always("0"), "Dictum does not disconnect idle clients"},
      {"tcp-keepalive", integer(0, int32Max), always("300"), "Dictum always probes after 300 silent seconds"},
      {"client-output-buffer-limit", words, always("normal 0 0 0 slave 0 0 0 pubsub 0 0 0"),
       "Dictum does not limit the replies that wait for a client"},
      {"maxmemory-clients", text, always("0"), "Dictum does not limit the memory of all clients together"},
  };
  return rows;
}

}  // namespace dictum::server
