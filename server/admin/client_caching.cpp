#include "server/admin/client_caching.hpp"

namespace dictum::server {

ClientCaching::ClientCaching(const Settings& /*settings*/, commands::Engine& /*engine*/, Info& info,
                             Cron& /*cron*/, Connections& /*connections*/) {
  info.add(Info::Section::Clients, [](InfoFields& fields) { fields.add("tracking_clients", 0); });
  info.add(Info::Section::Stats, [](InfoFields& fields) {
    for (const char* name : {"tracking_total_keys", "tracking_total_items", "tracking_total_prefixes"})
      fields.add(name, 0);
  });
}

}  // namespace dictum::server
