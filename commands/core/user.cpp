#include "commands/core/user.hpp"

#include <algorithm>
#include <utility>

#include "store/text/concat.hpp"

namespace dictum::commands {

Denial User::checkEachSelector(const Request& request, DatabaseChoice database) const {
  Denial closest;
  for (const Selector& selector : selectors) {
    const Denial denial = selector.check(request, database);
    if (!denial) return denial;
    if (std::pair(denial.reason, denial.position) > std::pair(closest.reason, closest.position))
      closest = denial;
  }
  return closest;
}

bool User::mayReadAnyKey(const Request& request, DatabaseChoice database) const {
  return std::ranges::any_of(selectors, [&](const Selector& selector) {
    return selector.readsAllKeys() && !selector.check(request, database);
  });
}

bool User::allowsChannel(std::string_view channel, bool isPattern) const noexcept {
  return std::ranges::any_of(
      selectors, [&](const Selector& selector) { return selector.allowsChannel(channel, isPattern); });
}

bool User::allowsEverything() const noexcept {
  return std::ranges::any_of(selectors, &Selector::allowsEverything);
}

std::string_view deniedObject(Denial denial, const Request& request) noexcept {
  // The new name of a renamed command may be a secret.
  if (denial.position == 0 && (denial.reason == Denial::Reason::Command || request.command->renamed))
    return request.command->name;
  return request.words.words()[denial.position];
}

std::string denialMessage(Denial denial, const User& user, const Request& request, bool namesObject) {
  const std::string_view object = deniedObject(denial, request);
  if (denial.reason == Denial::Reason::Command)
    return store::concat("User ", user.name, " has no permissions to run the '", object, "' command");
  if (denial.reason == Denial::Reason::Database)
    return namesObject ? store::concat("User ", user.name, " has no permissions to access database ", object)
                       : "No permissions to access database";
  const std::string_view kind = denial.reason == Denial::Reason::KeyName ? "key" : "channel";
  return namesObject
             ? store::concat("User ", user.name, " has no permissions to access the '", object, "' ", kind)
             : store::concat("No permissions to access a ", kind);
}

}  // namespace dictum::commands
