// An ACL file, or rules for ACL SETUSER, are read or refused with a reason. Users that were accepted describe
// themselves, in an ACL file and in a conf file, in a form that reads back the same.

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/access/command_rules.hpp"
#include "commands/engine.hpp"
#include "protocol/words.hpp"
#include "server/config/conf_text.hpp"
#include "server/config/user_lines.hpp"
#include "tests/fuzz/support/mutation.hpp"
#include "tests/fuzz/support/target.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::fuzz {

namespace {

const commands::CommandTable& commandTable() {
  static test::LocalEngine engine;
  return engine.engine().table();
}

void checkReadsBack(const commands::Accounts& accounts) {
  const std::string text = server::aclFileText(accounts);
  for (const bool allChannels : {false, true}) {
    const commands::RuleContext context{&commandTable(), allChannels};
    check(server::aclFileText(server::readAclLines(server::splitLines(text).lines, "file", context)) == text,
          "an ACL file does not read back");

    std::vector<server::UserLine> lines;
    for (const auto& [name, account] : accounts) {
      std::vector<std::string> words = server::directiveWords(server::userDirective(*account)).value();
      words.erase(words.begin());
      lines.push_back({std::move(words), "line"});
    }
    check(server::aclFileText(server::readUserLines(lines, context)) == text,
          "a user line does not read back");
  }
  for (const auto& [name, account] : accounts)
    for (commands::Selector& selector : account->selectors)
      commands::resolveCommandRules(selector, commandTable());
}

void tryReading(const auto& read) {
  commands::Accounts accounts;
  try {
    accounts = read();
  } catch (const std::runtime_error& refusal) {
    check(std::string_view(refusal.what()).starts_with("file:"), "a refusal does not name its line");
    return;
  }
  checkReadsBack(accounts);
}

}  // namespace

void tryInput(std::string_view input) {
  const commands::RuleContext context{&commandTable()};
  const std::vector<std::string> lines = server::splitLines(input).lines;
  tryReading([&] { return server::readAclLines(lines, "file", context); });
  // With quotes a word can hold any bytes, as an argument of ACL SETUSER can.
  for (const std::string& line : lines)
    if (const auto words = protocol::splitWords(line); words && words->size() > 1)
      tryReading(
          [&] { return server::readUserLines({{{words->begin() + 1, words->end()}, "file:1"}}, context); });
}

/// Chance alone would seldom spell a command's name.
std::string mutate(std::string input, Random& random) {
  if (random() % 4 != 0) return mutateBytes(input);
  const auto& rows = commandTable().all();
  if (input.ends_with('\n')) input.pop_back();
  return input.append(random() % 2 == 0 ? " +" : " -").append(rows[random() % rows.size()].name);
}

}  // namespace dictum::fuzz
