#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <utility>

#include "commands/core/clients.hpp"
#include "commands/core/dispatcher.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/network/connections.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::server {

/// The general sections of INFO, and the few figures that exist only for them.
class GeneralInfo {
 public:
  GeneralInfo(Info& info, const Settings& settings, commands::Dispatcher& dispatcher,
              commands::Clients& clients, commands::PubSub& pubSub, Connections& connections, Cron& cron);

  /// Measures rates and buffers. Called about once a second.
  void sample();

 private:
  /// How fast a counter rose between the last two samples.
  struct Rate {
    void update(std::uint64_t count, double seconds) noexcept {
      perSecond = static_cast<double>(count - std::exchange(last, count)) / seconds;
    }

    std::uint64_t last = 0;
    double perSecond = 0;
  };

  /// The most input, and the most output, that any one client has waiting.
  struct Buffers {
    void include(Buffers other) noexcept {
      input = std::max(input, other.input);
      output = std::max(output, other.output);
    }

    std::size_t input = 0;
    std::size_t output = 0;
  };

  Buffers largestBuffers() const;
  /// The processor time of the main thread since the statistics were reset.
  std::int64_t busyMicros() const noexcept;
  void resetStatistics();
  void clientFields(InfoFields& fields);
  void stats(InfoFields& fields);
  void loopStats(InfoFields& fields);
  void expiryStats(InfoFields& fields);
  void errorstats(InfoFields& fields);
  void keyspace(InfoFields& fields);

  std::size_t sumOverDatabases(auto count) const;

  const Settings& settings_;
  store::Store& store_;
  commands::Dispatcher& dispatcher_;
  commands::Clients& clients_;
  commands::PubSub& pubSub_;
  Connections& connections_;
  Cron& cron_;
  std::chrono::microseconds timeAtReset_{};
  std::chrono::steady_clock::time_point sampled_ = std::chrono::steady_clock::now();
  Rate commandRate_;
  Rate inputRate_;
  Rate outputRate_;
  Rate turnRate_;
  Rate busyRate_;
  /// At the latest samples, the newest first.
  std::array<Buffers, 8> recentBuffers_;
};

}  // namespace dictum::server
