#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> accessOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      {"requirepass", text, live<&Settings::requirePass>,
       "The password that clients must log in with; empty for none. A `user default` line that has passwords "
       "overrides it."},
      {"user", words, only(""),
       "Dictum has only the user `default`, with every right, which only a conf file or a flag can describe"},
      {"aclfile", text, only(""), "Dictum has only the user `default`, whose password is `requirepass`"},
      {"acllog-max-len", count, ignored("128")},
      {"acl-pubsub-default", oneOf("allchannels resetchannels"), metAnyway("resetchannels")},
  };
  return rows;
}

}  // namespace dictum::server
