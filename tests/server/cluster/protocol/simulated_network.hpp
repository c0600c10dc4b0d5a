#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "server/cluster/protocol/protocol.hpp"

namespace dictum::server::cluster {

/// A clock and a TCP network between machines, which are numbered from 0. A connection delivers in order. A
/// lost packet delays it, resets it, or leaves it dead without a sign. All chance comes from the seed.
class SimulatedNetwork {
 public:
  struct Weather {
    Millis maxLatency = 1;
    /// Of a thousand messages.
    unsigned lost = 0;
  };

  explicit SimulatedNetwork(std::uint64_t seed) : random_(seed) {}

  Millis now() const noexcept { return now_; }
  std::size_t randomBelow(std::size_t bound) { return random_() % bound; }
  void schedule(Millis delay, std::function<void()> action) {
    events_.emplace(now_ + delay, std::move(action));
  }
  void runFor(Millis duration);

  void setWeather(Weather weather) noexcept { weather_ = weather; }
  /// Packets from one to the other wait until `heal`.
  void cut(std::size_t from, std::size_t to) { cuts_.emplace(from, to); }
  void heal() { cuts_.clear(); }
  bool isCut(std::size_t from, std::size_t to) const { return cuts_.contains({from, to}); }

  void plugIn(std::size_t machine, Protocol& protocol, const std::string& ip);
  /// The peers of a killed process see its connections close. After a power cut they see nothing.
  void unplug(std::size_t machine, bool powerCut);

  void dial(std::size_t machine, LinkId link, const std::string& ip);
  void send(std::size_t machine, LinkId link, std::string_view bytes);
  void close(std::size_t machine, LinkId link);

 private:
  struct Machine {
    Protocol* protocol = nullptr;
    std::string ip;
    bool powered = true;
  };
  struct End {
    std::size_t machine = 0;
    LinkId link = noLink;
    /// What is on its way to this end. Nothing stands for the end of the stream.
    std::deque<std::optional<std::string>> arriving;
    Millis lastArrival = 0;
  };
  struct Connection {
    std::array<End, 2> ends;
    bool dead = false;
  };
  /// One end of a connection.
  struct Socket {
    std::shared_ptr<Connection> connection;
    std::size_t side = 0;

    End& end() const { return connection->ends[side]; }
    Socket peer() const { return {connection, 1 - side}; }
  };

  Millis latency();
  void establish(const Socket& caller, const std::string& ip);
  void transmit(const Socket& to, std::optional<std::string> bytes, Millis delay);
  void arrive(const Socket& at);
  /// Ends the socket, and tells its owner.
  void reset(const Socket& socket);

  Random random_;
  Millis now_ = 1'700'000'000'000;
  std::multimap<Millis, std::function<void()>> events_;
  Weather weather_;
  std::set<std::pair<std::size_t, std::size_t>> cuts_;
  std::map<std::size_t, Machine> machines_;
  std::map<std::string, std::size_t> byIp_;
  std::map<std::pair<std::size_t, LinkId>, Socket> sockets_;
};

}  // namespace dictum::server::cluster
