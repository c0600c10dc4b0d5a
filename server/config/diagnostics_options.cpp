#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> diagnosticsOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      {"slowlog-log-slower-than commandlog-execution-slower-than", integer(-1),
       live<&Settings::slowLogMicros>,
       "The microseconds from which a request goes into SLOWLOG; -1 for never. Below 1000 every call is "
       "timed, which slows the quickest commands."},
      {"slowlog-max-len commandlog-slow-execution-max-len", count, live<&Settings::slowLogLength>,
       "How many entries SLOWLOG keeps."},
      {"commandlog-request-larger-than", integer(-1), live<&Settings::largeRequestBytes>,
       "The bytes from which a request goes into COMMANDLOG; -1 for never. Below 16384 every call is timed."},
      {"commandlog-large-request-max-len", count, live<&Settings::largeRequestLogLength>,
       "How many large requests COMMANDLOG keeps."},
      {"commandlog-reply-larger-than", integer(-1), live<&Settings::largeReplyBytes>,
       "The bytes of a reply from which its request goes into COMMANDLOG; -1 for never. Below 32768 every "
       "call is timed."},
      {"commandlog-large-reply-max-len", count, live<&Settings::largeReplyLogLength>,
       "How many requests with a large reply COMMANDLOG keeps."},
      {"latency-monitor-threshold", count, live<&Settings::latencyThresholdMillis>,
       "The milliseconds from which a command, the eviction before it or a slice of background work is a "
       "spike for LATENCY; 0 for never."},
      {"latency-tracking", yesOrNo, live<&Settings::latencyTracking>,
       "Whether each command has a histogram, for LATENCY HISTOGRAM and INFO latencystats."},
      {"latency-tracking-info-percentiles", percentiles, live<&Settings::latencyPercentiles>,
       "The percentiles, from 0 to 100, that INFO latencystats shows."},
      {"crash-log-enabled", yesOrNo, live<&Settings::crashLogEnabled>,
       "Whether a crash writes a stack trace to the log."},
      {"crash-memcheck-enabled", yesOrNo, ignored("no", "yes")},
      {"slowlog-entry-max-argc", count, ignored("32")},
      {"slowlog-entry-max-string-len", memory, ignored("128")},
      {"watchdog-period", count, ignored("0")},
      {"use-exit-on-panic", yesOrNo, ignored("no")},
      {"enable-debug-assert", yesOrNo, ignored("no")},
      {"debug-context", text, ignored()},
  };
  return rows;
}

}  // namespace dictum::server
