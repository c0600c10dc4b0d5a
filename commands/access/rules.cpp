#include "commands/access/rules.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <limits>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "commands/access/command_rules.hpp"
#include "commands/access/errors.hpp"
#include "protocol/words.hpp"

namespace dictum::commands {

namespace {

/// Why a rule is not valid, if it is not.
using RuleFault = std::optional<std::string_view>;

/// Takes `~`, or `%RW~` with one or both letters, off the front. Returns no rights if it is neither.
KeyRights takeKeyRights(std::string_view& rule) noexcept {
  const std::string_view head = rule.substr(0, rule.find('~'));
  rule.remove_prefix(std::min(head.size() + 1, rule.size()));
  if (head.empty() || isKeyword(head, "%rw") || isKeyword(head, "%wr")) return mayReadAndWrite;
  if (isKeyword(head, "%r")) return mayRead;
  return isKeyword(head, "%w") ? mayWrite : KeyRights{0};
}

RuleFault addKeyPattern(Selector& selector, std::string_view rule) {
  if (selector.allKeys) return rule_errors::patternAfterAllKeys;
  const KeyRights rights = takeKeyRights(rule);
  if (rights == 0 || hasSpaceOrNul(rule)) return rule_errors::syntax;
  selector.keys.push_back({AclPattern(rule), rights});
  return std::nullopt;
}

RuleFault addChannelPattern(Selector& selector, std::string_view pattern) {
  if (selector.allChannels) return rule_errors::patternAfterAllChannels;
  if (hasSpaceOrNul(pattern)) return rule_errors::syntax;
  selector.channels.emplace_back(pattern);
  return std::nullopt;
}

/// A pattern that was given several times stays where it first stood, with the rights of all.
void mergeRepeatedPatterns(Selector& selector) {
  const std::vector<KeyPattern> keys = std::exchange(selector.keys, {});
  std::map<std::string_view, std::size_t> keyPositions;
  for (const KeyPattern& key : keys) {
    const auto [position, isNew] = keyPositions.emplace(key.pattern.text(), selector.keys.size());
    if (isNew)
      selector.keys.push_back(key);
    else
      selector.keys[position->second].rights |= key.rights;
  }

  const std::vector<AclPattern> channels = std::exchange(selector.channels, {});
  std::set<std::string_view> seenChannels;
  for (const AclPattern& channel : channels)
    if (seenChannels.insert(channel.text()).second) selector.channels.push_back(channel);
}

/// `list` is what follows `db=`.
RuleFault setDatabases(Selector& selector, std::string_view list) {
  std::set<int> databases;
  for (std::size_t start = 0; start <= list.size();) {
    const std::string_view number = list.substr(start, list.find(',', start) - start);
    const char* const last = number.data() + number.size();
    std::int64_t index = 0;
    const auto [end, error] = std::from_chars(number.data(), last, index);
    if (error != std::errc() || end != last) return rule_errors::syntax;
    if (index < 0 || index > std::numeric_limits<int>::max()) return rule_errors::databaseOutOfRange;
    databases.insert(static_cast<int>(index));
    start += number.size() + 1;
  }
  selector.databases = std::move(databases);
  return std::nullopt;
}

/// Returns whether the rule is one of those that grant or take away all of a kind.
bool applyWholesaleRule(Selector& selector, std::string_view rule) {
  if (rule == "~*" || isKeyword(rule, "allkeys") || isKeyword(rule, "resetkeys")) {
    selector.allKeys = !isKeyword(rule, "resetkeys");
    selector.keys.clear();
  } else if (rule == "&*" || isKeyword(rule, "allchannels") || isKeyword(rule, "resetchannels")) {
    selector.allChannels = !isKeyword(rule, "resetchannels");
    selector.channels.clear();
  } else if (isKeyword(rule, "allcommands")) {
    selector.commandRules = {"+@all"};
  } else if (isKeyword(rule, "nocommands")) {
    selector.commandRules = {"-@all"};
  } else if (isKeyword(rule, "alldbs")) {
    selector.databases.reset();
  } else if (isKeyword(rule, "resetdbs")) {
    selector.databases.emplace();
  } else {
    return false;
  }
  return true;
}

RuleFault applyToSelector(Selector& selector, std::string_view rule, const RuleContext& context) {
  if (applyWholesaleRule(selector, rule)) return std::nullopt;
  if (rule.starts_with('~') || rule.starts_with('%')) return addKeyPattern(selector, rule);
  if (rule.starts_with('&')) return addChannelPattern(selector, rule.substr(1));
  if (rule.starts_with('+') || rule.starts_with('-')) return addCommandRule(selector, rule, context.table);
  if (isKeyword(rule.substr(0, 3), "db=")) return setDatabases(selector, rule.substr(3));
  return rule_errors::syntax;
}

/// `rules` is what stands between the brackets.
RuleFault addSelector(Account& account, std::string_view rules, const RuleContext& context) {
  const auto words = protocol::splitWords(rules);
  if (!words) return rule_errors::syntax;
  Selector selector;
  selector.allChannels = context.allChannels;
  for (const std::string& rule : *words)
    if (const RuleFault fault = applyToSelector(selector, rule, context)) return fault;
  account.selectors.push_back(std::move(selector));
  return std::nullopt;
}

RuleFault applyToPasswords(Passwords& passwords, char sign, std::string_view text) {
  const auto digest = sign == '>' || sign == '<' ? Passwords::digestOf(text) : Passwords::parseDigest(text);
  if (!digest) return rule_errors::badDigest;
  if (sign == '>' || sign == '#')
    passwords.add(*digest);
  else if (!passwords.remove(*digest))
    return rule_errors::noSuchPassword;
  return std::nullopt;
}

RuleFault applyToAccount(Account& account, std::string_view rule, const RuleContext& context) {
  if (rule.find_first_of("><#!") == 0)
    return applyToPasswords(account.passwords, rule.front(), rule.substr(1));
  if (rule.starts_with('(')) return addSelector(account, rule.substr(1, rule.size() - 2), context);

  if (isKeyword(rule, "on") || isKeyword(rule, "off"))
    account.enabled = isKeyword(rule, "on");
  else if (isKeyword(rule, "sanitize-payload") || isKeyword(rule, "skip-sanitize-payload"))
    account.sanitizesPayloads = isKeyword(rule, "sanitize-payload");
  else if (isKeyword(rule, "nopass"))
    account.passwords = {};
  else if (isKeyword(rule, "resetpass"))
    account.passwords = Passwords::locked();
  else if (isKeyword(rule, "clearselectors"))
    account.selectors.resize(1);
  else if (isKeyword(rule, "reset"))
    account = Account(account.name, context.allChannels);
  else if (!rule.empty())
    return applyToSelector(account.selectors.front(), rule, context);
  return std::nullopt;
}

}  // namespace

std::optional<BadRule> applyRules(Account& account, Words rules, const RuleContext& context) {
  // A bracket that is left open is reported before any other fault.
  std::vector<std::pair<std::size_t, std::string>> joined;
  for (std::size_t index = 0; index < rules.size(); ++index) {
    auto& [first, rule] = joined.emplace_back(index, rules[index]);
    while (rule.starts_with('(') && !rule.ends_with(')')) {
      if (++index == rules.size()) return BadRule{first, std::string(rules[first]), rule_errors::openBracket};
      rule.append(" ").append(rules[index]);
    }
  }
  for (const auto& [index, rule] : joined)
    if (const RuleFault fault = applyToAccount(account, rule, context)) return BadRule{index, rule, *fault};
  // Once for all rules: a search of the earlier ones at each would take quadratic time.
  for (Selector& selector : account.selectors) {
    mergeRepeatedPatterns(selector);
    dropOverriddenCommandRules(selector);
  }
  return std::nullopt;
}

}  // namespace dictum::commands
