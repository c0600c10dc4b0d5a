#include "server/admin/users.hpp"

#include "commands/access/access.hpp"

namespace dictum::server {

Users::Users(Settings& /*settings*/, commands::Engine& engine, Info& info, Logger& /*logger*/)
    : access_(engine.access()) {
  info.add(Info::Section::Stats, [&dispatcher = engine.dispatcher()](InfoFields& fields) {
    const auto& errors = dispatcher.counters().errors.byCode;
    fields.add("acl_access_denied_auth", errors.contains("WRONGPASS") ? errors.at("WRONGPASS") : 0);
    for (const char* name : {"acl_access_denied_cmd", "acl_access_denied_key", "acl_access_denied_channel"})
      fields.add(name, 0);
  });
}

void Users::apply(const Settings& settings) { access_.setPassword(settings.password); }

}  // namespace dictum::server
