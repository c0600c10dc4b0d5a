#include "server/config/option_rows.hpp"

namespace dictum::server {

namespace {

/// `SettingsReader` gathers the `user` lines itself, and CONFIG GET must not give their passwords away.
constexpr Backing hiddenUserLines{Support::AtStartUp,
                                  [](const Settings&) -> OptionValue { return std::string(); },
                                  // NOLINTNEXTLINE(performance-unnecessary-value-param): as `Backing` has it
                                  [](Settings&, OptionValue) {}};

}  // namespace

std::span<const Option> accessOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      {"requirepass", text, live<&Settings::requirePass>,
       "The password of the user `default`; empty for none. A `user default` line that has passwords "
       "overrides it."},
      {"user", words, hiddenUserLines,
       "A user's name and ACL rules, a line for each user. `\"\"` cancels the lines before it. CONFIG GET "
       "shows none."},
      {"aclfile", text, atStartUp<&Settings::aclFile>,
       "A file of `user` lines, in place of any in the conf file, for ACL LOAD and ACL SAVE. A relative path "
       "begins at `dir`."},
      {"acllog-max-len", count, live<&Settings::aclLogMaxLength>, "How many entries ACL LOG keeps."},
      {"acl-pubsub-default", oneOf("allchannels resetchannels"), live<&Settings::aclPubSubDefault>,
       "Whether a new user or selector starts with all channels or with none."},
  };
  return rows;
}

}  // namespace dictum::server
