#include "commands/core/stopwatch.hpp"

#include <algorithm>

namespace dictum::commands {

std::chrono::nanoseconds Stopwatch::startTiming(const Client& client, const Request& request) {
  if (meter_) meter_->starting(client, request);
  read();
  return lastReading_;
}

void Stopwatch::report(const Client& client, const Request& request, Measurement::Kind kind,
                       std::chrono::nanoseconds workingTime, std::size_t replyBytes) {
  read();
  if (meter_) meter_->finished(client, request, {kind, workingTime, lastReading_, replyBytes});
}

void Stopwatch::endTiming(std::chrono::nanoseconds start, std::size_t replyStart, const Client& client,
                          const Request& request, bool bulky, bool inScript) {
  if (start.count() == 0) {
    if (inScript) {
      // A script may have done anything since the clock was read. It is timed as a whole.
      request.command->counters.untimed = 0;
      return;
    }
    start = lastReading_;
  }
  read();
  if (!meter_) return;

  Measurement measurement{.kind = Measurement::Kind::Regular,
                          // The clock may have been set back.
                          .duration = std::max(lastReading_, start) - start,
                          .end = lastReading_,
                          .replyBytes = std::max(client.outputSize(), replyStart) - replyStart};
  if (resuming_)
    measurement.kind = Measurement::Kind::Resumed;
  else if (bulky || isBulky(request))
    measurement.kind = Measurement::Kind::Bulky;
  meter_->finished(client, request, measurement);
}

}  // namespace dictum::commands
