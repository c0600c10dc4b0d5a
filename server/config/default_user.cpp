#include "server/config/default_user.hpp"

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string_view>

#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

using commands::Passwords;

bool isAnyOf(std::string_view rule, std::initializer_list<std::string_view> spellings) {
  return std::ranges::find(spellings, rule) != spellings.end();
}

/// A user as its rules have left it so far. As in Redis, it starts out disabled and with no rights. A right
/// is true only while it is unrestricted.
class AclUser {
 public:
  explicit AclUser(bool allChannels) : startsWithAllChannels_(allChannels), allChannels_(allChannels) {}

  /// Returns false for a rule that Redis would not take either.
  bool apply(std::string_view rule) {
    if (rule.empty()) return true;
    if (rule.find_first_of("><#!") == 0) return applyToPasswords(rule.front(), rule.substr(1));
    const std::string word = store::lowerCase(rule);
    return applyToLogin(word) || applyToKeys(word) || applyToOtherRights(word);
  }

  std::optional<std::string_view> restriction() const {
    if (!enabled_) return "the user is not on";
    if (passwords_.empty() && !noPassword_) return "the user has neither a password nor nopass";
    if (!readsAllKeys_ || !writesAllKeys_) return "the user may not use all keys (~*)";
    if (!allChannels_) return "the user may not use all channels (&*)";
    if (!allDatabases_) return "the user may not use all databases (alldbs)";
    if (!allCommands_) return "the user may not run all commands (+@all)";
    return std::nullopt;
  }

  const Passwords& passwords() const noexcept { return passwords_; }

 private:
  bool applyToPasswords(char sign, std::string_view text) {
    const std::optional<Passwords::Digest> digest =
        sign == '>' || sign == '<' ? Passwords::digestOf(text) : Passwords::parseDigest(text);
    if (!digest) return false;
    if (sign == '<' || sign == '!') return passwords_.remove(*digest);
    passwords_.add(*digest);
    noPassword_ = false;
    return true;
  }

  bool applyToLogin(std::string_view rule) {
    if (rule == "reset") {
      *this = AclUser(startsWithAllChannels_);
    } else if (isAnyOf(rule, {"on", "off"})) {
      enabled_ = rule == "on";
    } else if (isAnyOf(rule, {"nopass", "resetpass"})) {
      passwords_ = {};
      noPassword_ = rule == "nopass";
    } else {
      // Payloads are always checked, and there are no selectors to clear.
      return isAnyOf(rule, {"sanitize-payload", "skip-sanitize-payload", "clearselectors"});
    }
    return true;
  }

  bool applyToKeys(std::string_view rule) {
    if (isAnyOf(rule, {"allkeys", "~*", "%rw~*", "%wr~*", "resetkeys"}))
      readsAllKeys_ = writesAllKeys_ = rule != "resetkeys";
    else if (rule == "%r~*")
      readsAllKeys_ = true;
    else if (rule == "%w~*")
      writesAllKeys_ = true;
    else
      return rule.starts_with('~') || rule.starts_with('%');
    return true;
  }

  bool applyToOtherRights(std::string_view rule) {
    if (isAnyOf(rule, {"allchannels", "&*", "resetchannels"}))
      allChannels_ = rule != "resetchannels";
    else if (isAnyOf(rule, {"alldbs", "resetdbs"}) || rule.starts_with("db="))
      allDatabases_ = rule == "alldbs";
    else if (isAnyOf(rule, {"allcommands", "+@all"}))
      allCommands_ = true;
    else if (rule == "nocommands" || rule.starts_with('-'))
      allCommands_ = false;
    else
      return rule.starts_with('&') || rule.starts_with('+');
    return true;
  }

  bool startsWithAllChannels_;
  bool enabled_ = false;
  bool noPassword_ = false;
  Passwords passwords_;
  bool readsAllKeys_ = false;
  bool writesAllKeys_ = false;
  bool allChannels_;
  bool allDatabases_ = true;
  bool allCommands_ = false;
};

}  // namespace

std::variant<Passwords, BadValue> readDefaultUser(std::span<const std::string> rules,
                                                  bool startsWithAllChannels) {
  AclUser user(startsWithAllChannels);
  bool inSelector = false;
  for (std::size_t index = 0; index < rules.size(); ++index) {
    const std::string& rule = rules[index];
    // A selector, in brackets, only adds rights, and the user must have all of them without it.
    if (inSelector || rule.starts_with('('))
      inSelector = !rule.ends_with(')');
    else if (!user.apply(rule))
      return BadValue{store::concat("its rule number ", index + 1, " is not valid")};
  }
  if (inSelector) return BadValue{"a bracket is left open"};
  if (const auto restriction = user.restriction())
    return BadValue{store::concat(*restriction, ", and Dictum cannot restrict a user")};
  return user.passwords();
}

std::string defaultUserLine(const Passwords& passwords) {
  return store::concat("user default on ",
                       passwords.empty() ? "nopass" : '#' + join(passwords.hexDigests(), " #"),
                       " ~* &* +@all");
}

}  // namespace dictum::server
