#pragma once

#include <functional>
#include <string_view>
#include <utility>

#include "commands/access/account.hpp"
#include "commands/access/acl_log.hpp"
#include "commands/access/rules.hpp"
#include "commands/core/call.hpp"

namespace dictum::commands {

class Clients;
class CommandTable;
class Dispatcher;

/// Keeps the ACL users and logs clients in as them. The `Gate` enforces what they may do.
///
/// Invariants:
/// - The user `default` exists.
/// - A user is changed in place, so its clients are bound by the change from their next request on.
/// - Each user's command rules are resolved against the whole table, even as that grows.
/// - A user that has been removed has no rights and no `directory`, and its clients are closed.
class Access final : public UserDirectory {
 public:
  Access(CommandTable& table, Clients& clients, Dispatcher& dispatcher);
  Access(const Access&) = delete;

  const Accounts& accounts() const noexcept { return accounts_; }
  /// Null if there is no such user.
  const Account* find(std::string_view name) const;
  const Account& defaultAccount() const { return *find(defaultUser); }
  bool hasUser(std::string_view name) const override { return accounts_.contains(name); }
  Status logIn(Call& call, std::string_view name, std::string_view password) override;
  /// Logs a new client in, without a password, as the user that its TLS certificate names. If that user is
  /// missing or disabled, the client stays as it is and ACL LOG tells of it.
  void logInByCertificate(Client& client, std::string_view name);

  // `caller` is the client whose command makes the change, if any. If it must go, it gets its reply first.

  /// Adds a user, or replaces the one of that name.
  void setUser(Account account, Client* caller);
  /// Returns how many there were. `default` must not be among them.
  std::size_t removeUsers(Words names, Client* caller);
  /// Makes these the only users. `default` must be among them.
  void replaceUsers(const Accounts& accounts, Client* caller);

  /// For the user `default`. Clients that are logged in stay so.
  void setPassword(const Passwords& passwords);
  /// As `requirepass` does: the empty password is none.
  void setPassword(std::string_view password) { setPassword(Passwords(password)); }
  /// `listener` is called after any change to a user.
  void onChange(std::function<void()> listener) { onChange_ = std::move(listener); }

  /// `acl-pubsub-default`.
  void setAllChannelsByDefault(bool all) noexcept { allChannelsByDefault_ = all; }
  RuleContext ruleContext() const noexcept { return {&table_, allChannelsByDefault_}; }
  const CommandTable& table() const noexcept { return table_; }
  AclLog& log() noexcept { return log_; }

 private:
  void put(Account account);
  void resolve(Account& account) const;
  Accounts::iterator remove(Accounts::iterator account);
  void announceChange(Client* caller);
  void announceLoginRules();
  void record(const Client& client, std::string_view user, const Request& request, Denial denial,
              AclContext context);

  CommandTable& table_;
  Clients& clients_;
  const store::Environment& environment_;
  Accounts accounts_;
  AclLog log_;
  bool allChannelsByDefault_ = false;
  std::function<void()> onChange_ = [] {};
};

}  // namespace dictum::commands
