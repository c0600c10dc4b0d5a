#include "commands/access/access.hpp"

#include <iterator>
#include <memory>
#include <string>

#include "commands/access/acl_commands.hpp"
#include "commands/access/command_rules.hpp"
#include "commands/access/errors.hpp"
#include "commands/client/description.hpp"
#include "commands/core/dispatcher.hpp"

namespace dictum::commands {

Access::Access(CommandTable& table, Clients& clients, Dispatcher& dispatcher)
    : table_(table), clients_(clients), environment_(dispatcher.store().environment()) {
  addAccessCommands(table, *this);
  setUser(Account::stockDefault(), nullptr);
  table.onGrowth([this] {
    for (const auto& [name, account] : accounts_) resolve(*account);
    announceChange(nullptr);
  });
  dispatcher.gate().onDenial(
      [this](const Client& client, const Request& request, Denial denial, AclContext context) {
        record(client, client.user->name, request, denial, context);
      });
}

const Account* Access::find(std::string_view name) const {
  const auto found = accounts_.find(name);
  return found == accounts_.end() ? nullptr : found->second.get();
}

Status Access::logIn(Call& call, std::string_view name, std::string_view password) {
  const auto found = accounts_.find(name);
  const bool usable = found != accounts_.end() && found->second->enabled;
  // The password is hashed in any case, so that the time does not tell whether there is such a user.
  const Passwords none = Passwords::locked();
  const Passwords& passwords = usable ? found->second->passwords : none;
  if (passwords.empty() || passwords.contains(password)) {
    Clients::logIn(call.client, found->second);
    return {};
  }
  record(call.client, name, {&call.command, call.args.request()}, {Denial::Reason::Password},
         call.mayBlock() ? AclContext::TopLevel : AclContext::Transaction);
  return errors::wrongPassword;
}

void Access::logInByCertificate(Client& client, std::string_view name) {
  const auto found = accounts_.find(name);
  if (found != accounts_.end() && found->second->enabled)
    Clients::logIn(client, found->second);
  else
    record(client, name, {}, {Denial::Reason::Certificate}, AclContext::TopLevel);
}

void Access::setUser(Account account, Client* caller) {
  put(std::move(account));
  announceChange(caller);
}

std::size_t Access::removeUsers(Words names, Client* caller) {
  const std::size_t before = accounts_.size();
  for (const std::string_view name : names)
    if (const auto found = accounts_.find(name); found != accounts_.end()) remove(found);
  announceChange(caller);
  return before - accounts_.size();
}

void Access::replaceUsers(const Accounts& accounts, Client* caller) {
  for (auto old = accounts_.begin(); old != accounts_.end();)
    old = accounts.contains(old->first) ? std::next(old) : remove(old);
  for (const auto& [name, account] : accounts) put(*account);
  announceChange(caller);
}

void Access::setPassword(const Passwords& passwords) {
  if (passwords == defaultAccount().passwords) return;
  accounts_.find(defaultUser)->second->passwords = passwords;
  announceLoginRules();
}

void Access::put(Account account) {
  resolve(account);
  account.directory = this;
  std::shared_ptr<Account>& place = accounts_[account.name];
  if (place)
    *place = std::move(account);
  else
    place = std::make_shared<Account>(std::move(account));
}

void Access::resolve(Account& account) const {
  for (Selector& selector : account.selectors) {
    resolveCommandRules(selector, table_);
    selector.prepareShortcut(table_);
  }
}

Accounts::iterator Access::remove(Accounts::iterator account) {
  check(account->first != defaultUser, "the default user cannot be removed");
  // The rest of a transaction that removes its own user must not run with that user's rights.
  *account->second = Account(account->first, false);
  return accounts_.erase(account);
}

void Access::announceChange(Client* caller) {
  announceLoginRules();
  clients_.applyUserChanges(caller);
}

void Access::announceLoginRules() {
  const std::shared_ptr<Account>& account = accounts_.find(defaultUser)->second;
  clients_.setDefaultUser(account, !account->enabled || !account->passwords.empty());
  onChange_();
}

void Access::record(const Client& client, std::string_view user, const Request& request, Denial denial,
                    AclContext context) {
  const auto cut = [](std::string_view text) { return std::string(text.substr(0, AclLog::longestText)); };
  // A request of a script or a transaction is shown as the EVAL or EXEC that runs it.
  const bool nested =
      context == AclContext::Script || (context == AclContext::Transaction && !client.transaction);
  std::string info = describeClient(client, environment_.now, nested ? nullptr : request.command);
  info.pop_back();
  log_.add({denial.reason, context, cut(request.command ? deniedObject(denial, request) : ""), cut(user)},
           std::move(info), environment_.now);
}

}  // namespace dictum::commands
