#include "server/admin/info/diagnostics.hpp"

#include <functional>
#include <string>

namespace dictum::server {

namespace {

double inMicros(std::chrono::nanoseconds time) {
  return std::chrono::duration<double, std::micro>(time).count();
}

/// Such as `p99.9`.
std::string percentileName(double percent) {
  std::string digits = withDecimals(percent, 6);
  digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.ends_with('.')) digits.pop_back();
  return 'p' + digits;
}

}  // namespace

Diagnostics::Diagnostics(const Settings& settings, commands::CommandTable& table,
                         commands::Diagnostics& diagnostics, Cron& cron, Info& info, const LogFile& logFile)
    : table_(table), diagnostics_(diagnostics), crashLog_(logFile) {
  cron.timeChores([this](std::string_view chore, std::chrono::microseconds time) {
    diagnostics_.latency().observe(chore, time);
    if (chore == "expire-cycle") expiryTime_ += time;
  });
  info.add(Info::Section::Stats, [this](InfoFields& fields) {
    fields.add("expire_cycle_cpu_milliseconds", expiryTime_ / std::chrono::milliseconds(1));
    std::chrono::nanoseconds inCommands{};
    for (const commands::Registered& command : table_.all())
      inCommands += diagnostics_.times().of(command).total;
    fields.add("eventloop_duration_cmd_sum", inCommands / std::chrono::microseconds(1));
  });
  info.add(Info::Section::Commandstats, std::bind_front(&Diagnostics::commandstats, this));
  info.add(Info::Section::Latencystats, std::bind_front(&Diagnostics::latencystats, this));
  info.onReset([this] {
    diagnostics_.times().reset();
    expiryTime_ = {};
  });
  // The parts that are built after this one may crash too.
  crashLog_.enable(settings.crashLogEnabled);
}

void Diagnostics::apply(const Settings& settings) {
  diagnostics_.setSlowLogLimits(settings.slowLogMicros, settings.slowLogLength);
  diagnostics_.setSizeLogLimits(
      {settings.largeRequestBytes, static_cast<std::size_t>(settings.largeRequestLogLength)},
      {settings.largeReplyBytes, static_cast<std::size_t>(settings.largeReplyLogLength)});
  diagnostics_.latency().setThreshold(settings.latencyThresholdMillis);
  diagnostics_.times().keepHistograms(settings.latencyTracking);
  crashLog_.enable(settings.crashLogEnabled);
  percentiles_.clear();
  for (const std::string& text : settings.latencyPercentiles)
    percentiles_.push_back(*store::parseDouble(text));
}

void Diagnostics::commandstats(InfoFields& fields) {
  for (const commands::Registered& command : table_.all()) {
    const commands::CommandCounters& counters = command.counters;
    if (counters.calls + counters.rejected == 0) continue;
    const std::chrono::nanoseconds total = diagnostics_.times().of(command).total;
    const double each = counters.calls == 0 ? 0 : inMicros(total) / static_cast<double>(counters.calls);
    fields.add(store::concat("cmdstat_", command.name), "calls=", counters.calls,
               ",usec=", total / std::chrono::microseconds(1), ",usec_per_call=", withDecimals(each, 2),
               ",rejected_calls=", counters.rejected, ",failed_calls=", counters.failed);
  }
}

void Diagnostics::latencystats(InfoFields& fields) {
  if (!diagnostics_.times().keepsHistograms() || percentiles_.empty()) return;
  for (const commands::Registered& command : table_.all()) {
    const commands::Histogram& histogram = diagnostics_.times().of(command).histogram;
    if (histogram.count() == 0) continue;
    std::string figures;
    for (const double percent : percentiles_)
      figures += store::concat(figures.empty() ? "" : ",", percentileName(percent), '=',
                               withDecimals(inMicros(histogram.percentile(percent)), 3));
    fields.add(store::concat("latency_percentiles_usec_", command.name), figures);
  }
}

}  // namespace dictum::server
