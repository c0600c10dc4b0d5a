#pragma once

#include <algorithm>
#include <cassert>
#include <functional>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "commands/core/client.hpp"
#include "commands/core/output_limits.hpp"

namespace dictum::commands {

/// The connected clients, which their connections own.
///
/// Invariants:
/// - A client is in `woken_` exactly while its `woken` is set.
/// - A client's `login` is `In` only if its user may do everything, or if it is the link to a primary.
class Clients {
 public:
  /// Gives the client its id and the user `default`.
  void add(Client& client);

  /// May be called twice.
  void remove(Client& client) {
    if (byId_.erase(client.id) != 0) reset(client);
  }

  Client* find(ClientId id) const noexcept {
    const auto found = byId_.find(id);
    return found == byId_.end() ? nullptr : found->second;
  }
  const std::map<ClientId, Client*>& all() const noexcept { return byId_; }

  /// Whoever keeps something for a client says here how to forget it, for RESET and for a disconnection.
  void onReset(std::function<void(Client&)> forget) { resetHandlers_.push_back(std::move(forget)); }
  void reset(Client& client) const {
    client.endTransaction();
    for (const auto& forget : resetHandlers_) forget(client);
  }

  /// Disconnects a client other than the one whose command is running. It is gone from here at once.
  void kill(Client& client) {
    remove(client);
    client.state = Client::State::Killed;
    wake(client);
  }

  /// The user of new clients, and whether they must log in before they may act as it.
  void setDefaultUser(std::shared_ptr<const User> user, bool loginRequired) noexcept {
    defaultUser_ = std::move(user);
    loginRequired_ = loginRequired;
  }
  /// Whether the client may run only the commands flagged `NoAuth`.
  bool mustLogIn(const Client& client) const noexcept { return !client.loggedIn() && loginRequired_; }
  static void logIn(Client& client, std::shared_ptr<const User> user) noexcept;
  /// Goes back to the user `default`, and stays logged in only if that needs no login.
  void logOut(Client& client) const noexcept;

  /// Call it after ACL users have changed. It closes the clients whose user is gone, or may no longer use one
  /// of their subscriptions. `caller`, whose command is running, is closed only after its reply.
  void applyUserChanges(Client* caller);
  /// `allowed` says whether a client's user may use all of its subscriptions.
  void setSubscriptionCheck(std::function<bool(const Client&)> allowed) {
    mayStaySubscribed_ = std::move(allowed);
  }

  void setOutputLimits(const OutputLimits& limits) noexcept { outputLimits_ = limits; }
  OutputLimit outputLimitOf(const Client& client) const noexcept {
    // Refusals take memory too, and anybody can ask for them.
    if (client.login == Client::Login::NotYet && loginRequired_) return {.hard = 1 << 20};
    if (client.role == Client::Role::Replica) return outputLimits_.replica;
    return client.subscriptions.any() ? outputLimits_.subscriber : outputLimits_.normal;
  }

  /// Holds the client's next request back until `resumePostponed`, when it is tried again.
  void postpone(Client& client) {
    assert(client.running());
    client.state = Client::State::Postponed;
    postponed_.push_back(client.id);
  }
  std::size_t postponedCount() const noexcept {
    return std::ranges::count(byId_, Client::State::Postponed,
                              [](const auto& one) { return one.second->state; });
  }
  void resumePostponed() {
    for (const ClientId id : std::exchange(postponed_, {})) {
      Client* client = find(id);
      if (!client || client->state != Client::State::Postponed) continue;
      client->state = Client::State::Running;
      wake(*client);
    }
  }

  /// Asks the server to look at a client that has sent nothing: it has output, may go on, or is to be closed.
  void wake(Client& client) {
    if (!std::exchange(client.woken, true)) woken_.push_back(&client);
  }
  bool anyWoken() const noexcept { return !woken_.empty(); }

  /// For a client that is about to be destroyed.
  void cancelWake(Client& client) noexcept {
    if (std::exchange(client.woken, false)) std::erase(woken_, &client);
  }

  /// `visit` may wake more.
  void takeWoken(std::invocable<Client&> auto visit) {
    while (!woken_.empty()) {
      for (Client* client : std::exchange(woken_, {})) {
        assert(client->woken);
        client->woken = false;
        visit(*client);
      }
    }
  }

 private:
  std::map<ClientId, Client*> byId_;
  std::vector<Client*> woken_;
  std::vector<ClientId> postponed_;
  std::vector<std::function<void(Client&)>> resetHandlers_;
  ClientId lastId_ = 0;
  OutputLimits outputLimits_;
  bool loginRequired_ = false;
  std::shared_ptr<const User> defaultUser_;
  std::function<bool(const Client&)> mayStaySubscribed_ = [](const Client&) { return true; };
};

}  // namespace dictum::commands
