#include "commands/access/rule_text.hpp"

#include <span>
#include <string_view>

#include "protocol/words.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands {

namespace {

using RuleList = std::vector<std::string>;

void appendRules(RuleList& rules, const RuleList& more) {
  rules.insert(rules.end(), more.begin(), more.end());
}

std::string withSpaces(const RuleList& rules) {
  std::string text;
  for (const std::string& rule : rules) text.append(text.empty() ? "" : " ").append(rule);
  return text;
}

RuleList flagRules(const Account& account) {
  RuleList rules{account.enabled ? "on" : "off"};
  if (account.passwords.empty()) rules.emplace_back("nopass");
  rules.emplace_back(account.sanitizesPayloads ? "sanitize-payload" : "skip-sanitize-payload");
  return rules;
}

RuleList keyRules(const Selector& selector) {
  if (selector.allKeys) return {"~*"};
  RuleList rules;
  for (const auto& [pattern, rights] : selector.keys) {
    if (rights != mayReadAndWrite)
      rules.push_back((rights == mayRead ? "%R~" : "%W~") + pattern.text());
    else if (pattern.text() == "*" && selector.keys.size() > 1)
      // `~*` would drop the patterns before it, and make those after it errors.
      rules.emplace_back("%RW~*");
    else
      rules.push_back('~' + pattern.text());
  }
  return rules;
}

RuleList channelRules(const Selector& selector) {
  if (selector.allChannels) return {"&*"};
  RuleList rules;
  for (const AclPattern& pattern : selector.channels) rules.push_back('&' + pattern.text());
  return rules;
}

/// Empty if there is none.
std::string databaseRule(const std::set<int>& databases) {
  std::string rule;
  for (const int index : databases) rule += store::concat(rule.empty() ? "db=" : ",", index);
  return rule;
}

/// Redis does not know Valkey's `alldbs`, so that is left to be understood.
RuleList selectorRules(const Selector& selector) {
  RuleList rules = keyRules(selector);
  if (!selector.allChannels) rules.emplace_back("resetchannels");
  appendRules(rules, channelRules(selector));
  if (selector.databases)
    rules.push_back(selector.databases->empty() ? "resetdbs" : databaseRule(*selector.databases));
  appendRules(rules, selector.commandRules);
  return rules;
}

RuleList bracketed(RuleList rules) {
  // Between brackets a quote is special, and a bracket at the end of a word would end the selector.
  for (std::string& rule : rules)
    if (rule.ends_with(')') || rule.find_first_of("\"'") != std::string::npos) rule = protocol::quoted(rule);
  rules.front().insert(0, 1, '(');
  rules.back() += ')';
  return rules;
}

std::size_t fieldCount(const Selector& selector) noexcept { return selector.databases ? 4 : 3; }

void describeSelector(protocol::Reply reply, const Selector& selector) {
  const auto field = [&reply](std::string_view name, const std::string& value) {
    reply.bulk(name);
    reply.bulk(value);
  };
  field("commands", withSpaces(selector.commandRules));
  field("keys", withSpaces(keyRules(selector)));
  field("channels", withSpaces(channelRules(selector)));
  if (selector.databases) field("databases", databaseRule(*selector.databases));
}

}  // namespace

std::vector<std::string> rulesOf(const Account& account) {
  RuleList rules = flagRules(account);
  for (const std::string& digest : account.passwords.hexDigests()) rules.push_back('#' + digest);
  appendRules(rules, selectorRules(account.selectors.front()));
  for (const Selector& selector : std::span(account.selectors).subspan(1))
    appendRules(rules, bracketed(selectorRules(selector)));
  return rules;
}

std::string userLine(const Account& account) {
  return store::concat("user ", account.name, ' ', withSpaces(rulesOf(account)));
}

void describeAccount(protocol::Reply reply, const Account& account) {
  reply.map(3 + fieldCount(account.selectors.front()));
  const RuleList flags = flagRules(account);
  reply.bulk("flags");
  reply.set(flags.size());
  for (const std::string& flag : flags) reply.bulk(flag);
  reply.bulk("passwords");
  reply.bulks(account.passwords.hexDigests());
  describeSelector(reply, account.selectors.front());
  reply.bulk("selectors");
  reply.array(account.selectors.size() - 1);
  for (const Selector& selector : std::span(account.selectors).subspan(1)) {
    reply.map(fieldCount(selector));
    describeSelector(reply, selector);
  }
}

}  // namespace dictum::commands
