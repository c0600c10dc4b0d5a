#include "server/admin/long_commands.hpp"

#include <chrono>

namespace dictum::server {

LongCommands::LongCommands(commands::Jobs& jobs, Info& info, Cron& cron) : jobs_(jobs) {
  // A result counts against `maxmemory` once its job has ended, and eviction must learn of that before a
  // client runs.
  cron.addChoreInFront("job", [&jobs](const Slice&) { return jobs.any() && jobs.work(); });
  info.add(Info::Section::Clients, [&jobs](InfoFields& fields) { fields.add("current_jobs", jobs.size()); });
  info.add(Info::Section::Stats, [&jobs](InfoFields& fields) {
    const commands::JobCounters& counters = jobs.counters();
    fields.add("total_jobs", counters.started);
    fields.add("total_job_restarts", counters.restarts);
    fields.add("longest_job_slice_usec", counters.longestSlice / std::chrono::microseconds(1));
  });
  info.onReset([&jobs] { jobs.counters() = {}; });
}

}  // namespace dictum::server
