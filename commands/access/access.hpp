#pragma once

#include <string_view>

#include "commands/access/password.hpp"
#include "commands/core/call.hpp"

namespace dictum::commands {

class Clients;
class CommandTable;
class Dispatcher;

/// The one user, `default`, with its passwords, and the commands about it.
class Access {
 public:
  Access(CommandTable& table, Clients& clients, Dispatcher& dispatcher);

  /// Clients that are logged in stay so.
  void setPassword(const Passwords& passwords);
  /// As `requirepass` does: the empty password is none.
  void setPassword(std::string_view password) { setPassword(Passwords(password)); }
  /// An attempt that fails leaves the client as it was.
  Status logIn(Client& client, std::string_view user, std::string_view password) const;

  Status auth(Call& call) const;

 private:
  Clients& clients_;
  Passwords passwords_;
};

}  // namespace dictum::commands
