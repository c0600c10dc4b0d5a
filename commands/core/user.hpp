#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/selector.hpp"
#include "commands/core/status.hpp"

namespace dictum::commands {

inline constexpr std::string_view defaultUser = "default";

/// The ACL users, as the commands of other families need them.
class UserDirectory {
 public:
  virtual bool hasUser(std::string_view name) const = 0;
  /// Logs the call's client in. An attempt that fails leaves it as it was, and goes to ACL LOG.
  virtual Status logIn(Call& call, std::string_view name, std::string_view password) = 0;

 protected:
  ~UserDirectory() = default;
};

/// What an ACL user may do.
///
/// Invariant: there is at least one selector. The first holds the rules that stand outside brackets.
struct User {
  /// For a request of the right arity.
  Denial check(const Request& request, DatabaseChoice database) const {
    return selectors.front().allowsByShortcut(request) ? Denial() : checkEachSelector(request, database);
  }
  /// Whether the request may also read keys that it does not name, as SORT's BY and GET do.
  bool mayReadAnyKey(const Request& request, DatabaseChoice database) const;
  bool allowsChannel(std::string_view channel, bool isPattern) const noexcept;
  bool allowsEverything() const noexcept;

  std::vector<Selector> selectors = {Selector()};
  std::string name;
  /// Null unless clients can log in as this user.
  const UserDirectory* directory = nullptr;

 private:
  Denial checkEachSelector(const Request& request, DatabaseChoice database) const;
};

/// Where a request comes from, as ACL LOG tells it.
enum class AclContext : std::uint8_t { TopLevel, Transaction, Script };

/// The command, key, channel or database that a denial is about.
std::string_view deniedObject(Denial denial, const Request& request) noexcept;
/// The sentence that follows NOPERM. Only with `namesObject`, as for ACL DRYRUN, does it repeat an argument.
std::string denialMessage(Denial denial, const User& user, const Request& request, bool namesObject);

}  // namespace dictum::commands
