// Redis's options for safety and durability that the server does not give.

#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> unmetOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      {"unixsocketgroup", text, only(""), "Dictum does not change the group of its Unix socket"},
      {"import-mode", yesOrNo, only("no"), "Dictum does not suspend expiry and eviction for an import"},
      {"loadmodule", words, only(""), "Dictum loads no modules"},
  };
  return rows;
}

}  // namespace dictum::server
