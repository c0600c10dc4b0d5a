#pragma once

#include <chrono>
#include <cstddef>

#include "commands/core/clock.hpp"
#include "commands/core/meter.hpp"
#include "store/memory/heap.hpp"

namespace dictum::commands {

/// Times the calls that the meter asks for, and those that show by cheaper signs than a clock that they may
/// be slow: a long request, a long reply, or a lot of memory taken or freed.
class Stopwatch {
 public:
  /// How things stood before a call.
  struct Lap {
    /// Zero if the call is not timed.
    std::chrono::nanoseconds start;
    std::size_t output;
    std::size_t memory;
  };

  explicit Stopwatch(const Clock& clock) noexcept : clock_(clock) {}

  void setMeter(Meter& meter) noexcept { meter_ = &meter; }
  /// Whether the calls that follow are the rest of calls that had blocked.
  void setResuming(bool resuming) noexcept { resuming_ = resuming; }

  Lap start(const Client& client, const Request& request) {
    std::chrono::nanoseconds time{};
    if (--request.command->counters.untimed < 0 || isBulky(request)) [[unlikely]]
      time = startTiming(client, request);
    return {time, client.outputSize(), store::heap::used()};
  }

  /// `inScript` says that the client is a script, and not the one that sent it.
  void stop(const Lap& lap, const Client& client, const Request& request, bool inScript) {
    const bool bulky = client.outputSize() - lap.output >= bulkyResultBytes ||
                       store::heap::used() - lap.memory + bulkyResultBytes >= 2 * bulkyResultBytes;
    if (bulky || lap.start.count() != 0) [[unlikely]]
      endTiming(lap.start, lap.output, client, request, bulky, inScript);
  }

  /// For a call that has been timed in slices, as a job.
  void report(const Client& client, const Request& request, Measurement::Kind kind,
              std::chrono::nanoseconds workingTime, std::size_t replyBytes);

  void read() noexcept { lastReading_ = clock_.exactly(); }
  std::chrono::nanoseconds lastReading() const noexcept { return lastReading_; }

  /// Below these sizes a quick command stays well under a millisecond.
  static constexpr std::size_t bulkyRequestBytes = std::size_t{16} << 10;
  static constexpr std::size_t bulkyResultBytes = std::size_t{32} << 10;

  /// The bytes that a request took as input, or about as many as it would have.
  static std::size_t lengthOf(const Request& request) noexcept {
    constexpr std::size_t framing = 6;
    std::size_t length = request.length;
    if (length == 0) [[unlikely]]
      for (const std::string_view word : request.words.words()) length += word.size() + framing;
    return length;
  }

 private:
  static bool isBulky(const Request& request) noexcept { return lengthOf(request) >= bulkyRequestBytes; }

  [[gnu::noinline]] std::chrono::nanoseconds startTiming(const Client& client, const Request& request);
  [[gnu::noinline]] void endTiming(std::chrono::nanoseconds start, std::size_t replyStart,
                                   const Client& client, const Request& request, bool bulky, bool inScript);

  const Clock& clock_;
  Meter* meter_ = nullptr;
  std::chrono::nanoseconds lastReading_{};
  bool resuming_ = false;
};

}  // namespace dictum::commands
