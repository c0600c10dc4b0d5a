#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> diagnosticsOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      {"slowlog-log-slower-than", integer(-1), ignored("-1")},
      {"slowlog-max-len", count, ignored("128")},
      {"commandlog-execution-slower-than", integer(-1), ignored("-1")},
      {"commandlog-slow-execution-max-len", count, ignored("128")},
      {"commandlog-request-larger-than", integer(-1), ignored("-1")},
      {"commandlog-large-request-max-len", count, ignored("128")},
      {"commandlog-reply-larger-than", integer(-1), ignored("-1")},
      {"commandlog-large-reply-max-len", count, ignored("128")},
      {"latency-monitor-threshold", count, ignored("0")},
      {"latency-tracking", yesOrNo, ignored("no")},
      {"latency-tracking-info-percentiles", words, ignored("50 99 99.9")},
      {"crash-log-enabled", yesOrNo, ignored("no")},
      {"crash-memcheck-enabled", yesOrNo, ignored("no")},
  };
  return rows;
}

}  // namespace dictum::server
