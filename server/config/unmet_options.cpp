// Redis's options for safety and durability that the server does not give.

#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> unmetOptions() {
  using namespace takes;
  using namespace backings;
  constexpr std::string_view noAccessControl =
      "Dictum has only the user `default`, whose password is `requirepass`";

  static constexpr Option rows[] = {
      {"user", words, only(""), noAccessControl},
      {"aclfile", text, only(""), noAccessControl},
      {"unixsocketgroup", text, only(""), "Dictum does not change the group of its Unix socket"},
      {"tls-port", portNumber, only("0"), "Dictum has no TLS"},
      {"cluster-enabled", yesOrNo, only("no"), "Dictum has no cluster mode"},
      {"loadmodule", words, only(""), "Dictum loads no modules"},
  };
  return rows;
}

}  // namespace dictum::server
