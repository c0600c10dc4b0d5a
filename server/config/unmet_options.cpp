// Redis's options for safety and durability that the server does not give.

#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> unmetOptions() {
  using namespace takes;
  using namespace backings;
  constexpr std::string_view noTls = "Dictum has no TLS";

  static constexpr Option rows[] = {
      {"user", words, only(""),
       "Dictum has only the user `default`, with every right, which only a conf file or a flag can describe"},
      {"aclfile", text, only(""), "Dictum has only the user `default`, whose password is `requirepass`"},
      {"unixsocketgroup", text, only(""), "Dictum does not change the group of its Unix socket"},
      {"tls-port", portNumber, only("0"), noTls},
      {"tls-replication", yesOrNo, only("no"), noTls},
      {"tls-cluster", yesOrNo, only("no"), noTls},
      {"bind-source-addr", text, only(""),
       "Dictum lets the kernel choose the source address of its connections"},
      {"socket-mark-id", count, only("0"), "Dictum does not mark its sockets for a firewall or a route"},
      {"propagation-error-behavior", oneOf("ignore panic panic-on-replicas"), only("ignore"),
       "Dictum does not exit when a replicated or replayed command fails"},
      {"import-mode", yesOrNo, only("no"), "Dictum does not suspend expiry and eviction for an import"},
      {"cluster-enabled", yesOrNo, only("no"), "Dictum has no cluster mode"},
      {"loadmodule", words, only(""), "Dictum loads no modules"},
  };
  return rows;
}

}  // namespace dictum::server
