#pragma once

#include "commands/core/jobs.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"

namespace dictum::server {

/// Connects the jobs to the options, to INFO and to cron.
class LongCommands {
 public:
  LongCommands(commands::Jobs& jobs, Info& info, Cron& cron);
  LongCommands(const LongCommands&) = delete;
  LongCommands& operator=(const LongCommands&) = delete;
  /// A job may have stopped inside any part of the server, so this is destroyed before them.
  ~LongCommands() { jobs_.cancelAll(); }

  void apply(const Settings& settings) { jobs_.sliceEvery(static_cast<std::size_t>(settings.sliceElements)); }

 private:
  commands::Jobs& jobs_;
};

}  // namespace dictum::server
