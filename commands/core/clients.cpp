#include "commands/core/clients.hpp"

#include "commands/core/user.hpp"

namespace dictum::commands {

namespace {

Client::Login loginAs(const User* user) noexcept {
  return user == nullptr || user->allowsEverything() ? Client::Login::In : Client::Login::Restricted;
}

}  // namespace

void Clients::add(Client& client) {
  assert(client.id == 0 && !client.woken);
  client.id = ++lastId_;
  client.user = defaultUser_;
  client.login = loginRequired_ ? Client::Login::NotYet : loginAs(defaultUser_.get());
  byId_.emplace(client.id, &client);
}

void Clients::logIn(Client& client, std::shared_ptr<const User> user) noexcept {
  client.login = loginAs(user.get());
  client.user = std::move(user);
}

void Clients::logOut(Client& client) const noexcept {
  client.user = defaultUser_;
  if (client.loggedIn()) client.login = loginRequired_ ? Client::Login::Out : loginAs(defaultUser_.get());
}

void Clients::applyUserChanges(Client* caller) {
  std::vector<Client*> expelled;
  for (const auto& [id, client] : byId_) {
    if (client->role == Client::Role::Primary || !client->user) continue;
    if (client->loggedIn()) client->login = loginAs(client->user.get());
    const bool losesChannel = client->subscriptions.any() && !mayStaySubscribed_(*client);
    if (client->user->directory == nullptr || losesChannel) expelled.push_back(client);
  }
  for (Client* client : expelled) {
    if (client == caller)
      client->state = Client::State::Closing;
    else
      kill(*client);
  }
}

}  // namespace dictum::commands
