#include "server/config/user_lines.hpp"

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "commands/access/command_rules.hpp"
#include "commands/access/errors.hpp"
#include "commands/access/rule_text.hpp"
#include "protocol/words.hpp"
#include "server/config/conf_text.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

using commands::Account;
using commands::Accounts;

constexpr std::size_t mostBadLinesShown = 20;
constexpr std::size_t longestRuleShown = 128;

std::vector<std::string_view> aclLineWords(std::string_view line) {
  constexpr std::string_view blanks = " \t\v\f";
  std::vector<std::string_view> words;
  for (std::size_t start = line.find_first_not_of(blanks); start != std::string_view::npos;) {
    words.push_back(line.substr(start, line.find_first_of(blanks, start) - start));
    start = line.find_first_not_of(blanks, start + words.back().size());
  }
  // This is how ACL SAVE writes the user whose name is empty.
  if (line.starts_with("user  on ") || line.starts_with("user  off ")) words.insert(words.begin() + 1, "");
  return words;
}

/// Adds the user of one line, or returns what is wrong with it. That text follows the file's name and the
/// line's number.
std::optional<std::string> addAclLine(Accounts& accounts, commands::Words words,
                                      const commands::RuleContext& context) {
  if (words.size() < 2 || words[0] != "user")
    return " should start with user keyword followed by the username";
  if (commands::hasSpaceOrNul(words[1])) return ": the username has invalid characters";
  const auto account = std::make_shared<Account>(words[1], context.allChannels);
  if (!accounts.emplace(account->name, account).second)
    return ": Duplicate user: an earlier line has the same name";

  const auto bad = commands::applyRules(*account, words.subspan(2), context);
  if (!bad) return std::nullopt;
  if (bad->cause == commands::rule_errors::unknownName && !bad->text.starts_with('(')) {
    const std::string escaped = protocol::quoted(bad->text.substr(0, longestRuleShown));
    return store::concat(": Error in applying operation '", escaped.substr(1, escaped.size() - 2),
                         "': ", bad->cause);
  }
  return store::concat(": rule ", bad->index + 1, ": ", bad->cause);
}

std::string directiveWord(const std::string& word) {
  const std::string inQuotes = protocol::quoted(word);
  const bool plain =
      !word.empty() && inQuotes.size() == word.size() + 2 && word.find('\'') == std::string::npos;
  return plain ? word : inQuotes;
}

}  // namespace

Accounts readUserLines(const std::vector<UserLine>& lines, const commands::RuleContext& context) {
  Accounts accounts;
  for (const auto& [words, place] : lines) {
    if (commands::hasSpaceOrNul(words.front()))
      throw std::runtime_error(place + ": user: a name can't contain spaces or null characters");
    const auto account = std::make_shared<Account>(words.front(), context.allChannels);
    const std::vector<std::string_view> rules(words.begin() + 1, words.end());
    if (const auto bad = commands::applyRules(*account, rules, context))
      throw std::runtime_error(store::concat(place, ": user: rule ", bad->index + 1, ": ", bad->cause));
    accounts[account->name] = account;
  }
  return accounts;
}

std::string userDirective(const Account& account) {
  std::string line = "user " + directiveWord(account.name);
  for (const std::string& rule : commands::rulesOf(account)) line.append(" ").append(directiveWord(rule));
  return line;
}

Accounts readAclLines(const std::vector<std::string>& lines, const std::string& fileName,
                      const commands::RuleContext& context) {
  Accounts accounts;
  std::string faults;
  std::size_t badLines = 0;
  for (std::size_t index = 0; index < lines.size() && badLines < mostBadLinesShown; ++index) {
    const std::vector<std::string_view> words = aclLineWords(lines[index]);
    if (words.empty() || words.front().starts_with('#')) continue;
    const auto fault = addAclLine(accounts, words, context);
    if (!fault) continue;
    // Text that was copied from a web page has these, and they look like spaces.
    const bool hasNoBreakSpace = lines[index].find("\xC2\xA0") != std::string::npos;
    faults += store::concat(badLines++ == 0 ? "" : " ", fileName, ':', index + 1, *fault,
                            hasNoBreakSpace ? " (the line has a no-break space)." : ".");
  }
  if (badLines > 0) throw std::runtime_error(faults);
  return accounts;
}

std::string aclFileText(const Accounts& accounts) {
  std::string text;
  for (const auto& [name, account] : accounts) text.append(commands::userLine(*account)) += '\n';
  return text;
}

std::string aclFilePath(const Settings& settings) {
  return settings.aclFile.empty() ? "" : (std::filesystem::path(settings.dir) / settings.aclFile).string();
}

Accounts readConfiguredUsers(const Settings& settings, const std::string& aclPath,
                             const commands::CommandTable* table) {
  const commands::RuleContext context{table, settings.aclPubSubDefault == DefaultChannels::All};
  return aclPath.empty() ? readUserLines(settings.userLines, context)
                         : readAclLines(readConfText(aclPath).lines, settings.aclFile, context);
}

const Account& settleDefaultUser(Accounts& accounts, const std::string& requirePass) {
  std::shared_ptr<Account>& account = accounts[std::string(commands::defaultUser)];
  if (!account) account = std::make_shared<Account>(Account::stockDefault());
  if (account->passwords.empty()) account->passwords = commands::Passwords(requirePass);
  return *account;
}

}  // namespace dictum::server
