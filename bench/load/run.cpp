#include "bench/load/run.hpp"

#include <algorithm>
#include <deque>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "bench/load/connection.hpp"
#include "bench/load/system.hpp"
#include "bench/load/tls.hpp"

namespace dictum::load {
namespace {

/// A light client beside the load: it sends one PING, waits for the reply, pauses, and starts again.
class Probe {
 public:
  Probe(const Endpoint& endpoint, const Poller& poller, Duration pause)
      : connection_(endpoint, poller, "PING", "+PONG", 1), pause_(pause) {}

  bool uses(const Connection& connection) const noexcept { return &connection == &connection_; }
  bool waiting() const noexcept { return dueAt_ == Clock::time_point::max(); }

  void sendIfDue(Clock::time_point now) {
    if (now < dueAt_) return;
    dueAt_ = Clock::time_point::max();
    connection_.send(1, noItems_);
  }

  void answered(Clock::time_point now) noexcept { dueAt_ = now + pause_; }

 private:
  Connection connection_;
  Duration pause_;
  ItemSource noItems_{{}, Order::Sequential, 0};
  Clock::time_point dueAt_;
};

class Load {
 public:
  explicit Load(const Options& options)
      : options_(options),
        items_(options.population, options.order, options.seed),
        report_{Series(options.seriesWindow)} {
    if (!options.certificateFile.empty()) tls_.emplace(options.certificateFile);
    const Endpoint endpoint{options.port, tls_ ? &*tls_ : nullptr, options.setup};
    for (std::uint32_t i = 0; i < options.connections; ++i)
      connections_.emplace_back(endpoint, poller_, options.request, options.reply, options.depth);
    if (options.probePause.count() != 0) {
      probe_.emplace(endpoint, poller_, options.probePause);
      report_.probeRoundTrips.emplace();
    }
  }

  Report run() {
    if (options_.duration.count() != 0) warmUp();
    const Duration cpuBefore = cpuTime(options_.pid);
    start_ = lastReply_ = Clock::now();
    deadline_ = options_.duration.count() == 0 ? Clock::time_point::max() : start_ + options_.duration;

    for (Connection& connection : connections_) sendBatch(connection);
    while (batchesInFlight_ > 0 || (probe_ && (probe_->waiting() || probes(Clock::now())))) turn();

    report_.elapsed = lastReply_ - start_;
    if (options_.pid != 0) report_.serverCpu = cpuTime(options_.pid) - cpuBefore;
    return report_;
  }

 private:
  /// One batch on each connection, so that a short run does not measure how the server sets up their buffers.
  void warmUp() {
    for (Connection& connection : connections_) connection.send(options_.depth, items_);
    lastReply_ = Clock::now();
    for (std::size_t awaited = connections_.size(); awaited > 0;) {
      for (const epoll_event& event : poll()) {
        if (!static_cast<Connection*>(event.data.ptr)->advance(scratch_)) continue;
        --awaited;
        lastReply_ = Clock::now();
      }
    }
  }

  std::span<const epoll_event> poll() {
    const auto events = poller_.poll();
    if (events.empty() && Clock::now() - lastReply_ > Connection::timeout)
      throw std::runtime_error("the server has stopped answering");
    return events;
  }

  bool probes(Clock::time_point now) const noexcept {
    return batchesInFlight_ > 0 || now < lastReply_ + options_.probeAfter;
  }

  void turn() {
    if (probe_)
      if (const auto now = Clock::now(); probes(now)) probe_->sendIfDue(now);
    for (const epoll_event& event : poll()) {
      Connection& connection = *static_cast<Connection*>(event.data.ptr);
      if (connection.advance(scratch_)) finishBatch(connection);
    }
  }

  void sendBatch(Connection& connection) {
    const auto count = std::min<std::uint64_t>(options_.depth, options_.requests - report_.requests);
    if (count == 0 || lastReply_ >= deadline_) return;
    connection.send(count, items_);
    report_.requests += count;
    ++batchesInFlight_;
  }

  void finishBatch(Connection& connection) {
    const auto now = Clock::now();
    const Duration roundTrip = now - connection.sentAt();
    if (probe_ && probe_->uses(connection)) {
      report_.probeRoundTrips->record(roundTrip);
      probe_->answered(now);
      return;
    }
    lastReply_ = now;
    report_.roundTrips.record(roundTrip);
    report_.series.record(now - start_, roundTrip);
    --batchesInFlight_;
    sendBatch(connection);
  }

  const Options& options_;
  ItemSource items_;
  Poller poller_;
  std::optional<TlsContext> tls_;
  std::deque<Connection> connections_;
  std::optional<Probe> probe_;
  std::vector<char> scratch_ = std::vector<char>(256 << 10);
  std::size_t batchesInFlight_ = 0;
  Clock::time_point start_;
  Clock::time_point deadline_;
  Clock::time_point lastReply_;
  Report report_;
};

}  // namespace

Report run(const Options& options) { return Load(options).run(); }

}  // namespace dictum::load
