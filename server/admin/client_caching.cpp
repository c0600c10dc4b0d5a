#include "server/admin/client_caching.hpp"

#include "commands/tracking/tracking.hpp"

namespace dictum::server {

ClientCaching::ClientCaching(const Settings& settings, commands::Engine& engine, Info& info, Cron& cron,
                             Connections& connections) {
  commands::Tracking& tracking = engine.tracking();
  tracking.followKeyLimit(settings.trackingTableMaxKeys);
  connections.beforeReplies([&tracking] { tracking.sendPending(); });
  cron.everyTick([&tracking] { tracking.tick(); });
  cron.addChore("tracking", [&tracking](const Slice& slice) {
    while (tracking.doBackgroundWork())
      if (slice.over()) return true;
    return false;
  });

  info.add(Info::Section::Clients,
           [&tracking](InfoFields& fields) { fields.add("tracking_clients", tracking.clientCount()); });
  info.add(Info::Section::Stats, [&tracking](InfoFields& fields) {
    fields.add("tracking_total_keys", tracking.keys().size());
    fields.add("tracking_total_items", tracking.keys().readerCount());
    fields.add("tracking_total_prefixes", tracking.broadcasts().prefixCount());
  });
}

}  // namespace dictum::server
