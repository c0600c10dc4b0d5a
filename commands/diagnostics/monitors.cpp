#include "commands/diagnostics/monitors.hpp"

#include <utility>

#include "commands/core/dispatcher.hpp"
#include "commands/diagnostics/errors.hpp"
#include "commands/diagnostics/secrets.hpp"
#include "protocol/words.hpp"

namespace dictum::commands {

namespace {

std::string secondsAndMicros(std::chrono::microseconds time) {
  constexpr std::int64_t million = 1'000'000;
  return store::concat(time.count() / million, '.',
                       std::to_string(million + time.count() % million).substr(1));
}

std::string originOf(const Peer& peer) {
  // A Unix socket's address is its path and `:0`.
  return peer.unixSocket ? "unix:" + peer.address.substr(0, peer.address.rfind(':')) : peer.address;
}

constexpr Command monitorCommands[] = {
    {"monitor", method<&Monitors::monitor>, Arity{1}, Admin | NoScript | WhileLoading | WhileStale, noKeys,
     "", "Sends a line for every request that the server runs, until RESET."},
};

}  // namespace

Monitors::Monitors(CommandTable& table, Clients& clients, Dispatcher& dispatcher,
                   std::function<void()> changed)
    : dispatcher_(dispatcher), changed_(std::move(changed)) {
  table.add(Group::Server, monitorCommands, this);
  clients.onReset([this](Client& client) { forget(client); });
}

void Monitors::show(const Client& client, const Request& request, bool fromScript) const {
  if (!any() || request.command->has(Admin)) return;
  std::string line =
      store::concat(secondsAndMicros(dispatcher_.clock().now()), " [", client.database->index(), ' ',
                    fromScript ? "lua" : originOf(client.peer), ']');
  for (const std::string_view word : withoutSecrets(request)) line.append(" ").append(protocol::quoted(word));
  for (Client* monitor : monitors_)
    // One that has become a replica since must get nothing but effects.
    if (monitor->role == Client::Role::Monitor)
      protocol::Reply(dispatcher_.pushBuffer(*monitor), monitor->version).status(line);
}

Status Monitors::monitor(Call& call) {
  if (!call.mayBlock()) return errors::monitorCannotWait;
  // Its connection already carries a stream, in which a reply has no place.
  if (call.client.role != Client::Role::Normal) return {};
  call.client.role = Client::Role::Monitor;
  monitors_.push_back(&call.client);
  changed_();
  return call.reply.ok();
}

void Monitors::forget(Client& client) {
  if (client.role == Client::Role::Monitor) client.role = Client::Role::Normal;
  if (std::erase(monitors_, &client) > 0) changed_();
}

}  // namespace dictum::commands
