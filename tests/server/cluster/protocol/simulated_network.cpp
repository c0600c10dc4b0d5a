#include "tests/server/cluster/protocol/simulated_network.hpp"

#include <algorithm>

namespace dictum::server::cluster {

namespace {

constexpr Millis retransmission = 200;

}  // namespace

void SimulatedNetwork::runFor(Millis duration) {
  const Millis end = now_ + duration;
  while (!events_.empty() && events_.begin()->first <= end) {
    const auto event = events_.extract(events_.begin());
    now_ = event.key();
    event.mapped()();
  }
  now_ = end;
}

Millis SimulatedNetwork::latency() {
  return 1 + static_cast<Millis>(randomBelow(static_cast<std::size_t>(weather_.maxLatency)));
}

void SimulatedNetwork::plugIn(std::size_t machine, Protocol& protocol, const std::string& ip) {
  byIp_.erase(machines_[machine].ip);
  machines_[machine] = {&protocol, ip, true};
  byIp_[ip] = machine;
}

void SimulatedNetwork::unplug(std::size_t machine, bool powerCut) {
  machines_[machine].protocol = nullptr;
  machines_[machine].powered = !powerCut;
  for (auto next = sockets_.lower_bound({machine, noLink});
       next != sockets_.end() && next->first.first == machine;) {
    const Socket socket = next->second;
    next = sockets_.erase(next);
    socket.end().link = noLink;
    if (!powerCut) transmit(socket.peer(), std::nullopt, latency());
  }
}

void SimulatedNetwork::dial(std::size_t machine, LinkId link, const std::string& ip) {
  const Socket caller{std::make_shared<Connection>(), 0};
  caller.end().machine = caller.peer().end().machine = machine;
  caller.end().link = link;
  sockets_[{machine, link}] = caller;
  schedule(2 * latency(), [this, caller, ip] { establish(caller, ip); });
}

void SimulatedNetwork::establish(const Socket& caller, const std::string& ip) {
  const auto found = byIp_.find(ip);
  if (caller.end().link == noLink || found == byIp_.end()) return;
  const std::size_t from = caller.end().machine;
  const std::size_t to = found->second;
  const Machine& callee = machines_[to];
  if (!callee.powered || isCut(from, to) || isCut(to, from)) {
    schedule(1000, [this, caller, ip] { establish(caller, ip); });
  } else if (!callee.protocol) {
    reset(caller);
  } else {
    End& end = caller.peer().end();
    end.machine = to;
    end.link = callee.protocol->linkAccepted(machines_[from].ip, ip);
    sockets_[{to, end.link}] = caller.peer();
    machines_[from].protocol->linkConnected(caller.end().link);
  }
}

void SimulatedNetwork::send(std::size_t machine, LinkId link, std::string_view bytes) {
  const Socket from = sockets_.at({machine, link});
  Millis delay = latency();
  if (randomBelow(1000) < weather_.lost) {
    const std::size_t fate = randomBelow(8);
    if (fate < 3) from.connection->dead = true;
    if (fate < 2)
      for (const Socket& socket : {from, from.peer()}) schedule(latency(), [this, socket] { reset(socket); });
    delay += retransmission << randomBelow(3);
  }
  if (randomBelow(16) == 0) {
    const std::size_t split = 1 + randomBelow(bytes.size() - 1);
    transmit(from.peer(), std::string(bytes.substr(0, split)), delay);
    bytes.remove_prefix(split);
  }
  transmit(from.peer(), std::string(bytes), delay);
}

void SimulatedNetwork::close(std::size_t machine, LinkId link) {
  const Socket socket = sockets_.at({machine, link});
  sockets_.erase({machine, link});
  socket.end().link = noLink;
  transmit(socket.peer(), std::nullopt, latency());
}

void SimulatedNetwork::transmit(const Socket& to, std::optional<std::string> bytes, Millis delay) {
  if (to.connection->dead) return;
  End& end = to.end();
  end.arriving.push_back(std::move(bytes));
  end.lastArrival = std::max(end.lastArrival, now_ + delay);
  schedule(end.lastArrival - now_, [this, to] { arrive(to); });
}

void SimulatedNetwork::arrive(const Socket& at) {
  End& end = at.end();
  if (isCut(at.peer().end().machine, end.machine) || !machines_[end.machine].powered) {
    schedule(retransmission, [this, at] { arrive(at); });
    return;
  }
  const std::optional<std::string> bytes = std::move(end.arriving.front());
  end.arriving.pop_front();
  if (!bytes)
    reset(at);
  else if (end.link == noLink)
    transmit(at.peer(), std::nullopt, latency());
  else
    machines_[end.machine].protocol->receive(end.link, *bytes);
}

void SimulatedNetwork::reset(const Socket& socket) {
  const std::size_t machine = socket.end().machine;
  const LinkId link = std::exchange(socket.end().link, noLink);
  if (link == noLink) return;
  sockets_.erase({machine, link});
  machines_[machine].protocol->linkClosed(link);
}

}  // namespace dictum::server::cluster
