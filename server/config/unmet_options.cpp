// Redis's options for safety and durability that the server does not give.

#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> unmetOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      {"unixsocketgroup", text, only(""), "Dictum does not change the group of its Unix socket"},
      {"socket-mark-id", count, only("0"), "Dictum does not mark its sockets for a firewall or a route"},
      {"propagation-error-behavior", oneOf("ignore panic panic-on-replicas"), only("ignore"),
       "Dictum does not exit when a replicated or replayed command fails"},
      {"import-mode", yesOrNo, only("no"), "Dictum does not suspend expiry and eviction for an import"},
      {"loadmodule", words, only(""), "Dictum loads no modules"},
  };
  return rows;
}

}  // namespace dictum::server
