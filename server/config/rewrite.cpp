#include "server/config/rewrite.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "protocol/words.hpp"
#include "server/config/conf_text.hpp"
#include "server/config/option_table.hpp"
#include "server/config/replace_file.hpp"
#include "server/config/settings_reader.hpp"
#include "server/config/user_lines.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

constexpr std::string_view rewriteHeading = "# Added by CONFIG REWRITE";

/// Whatever bytes `word` has, it stays one word on one line.
std::string confWord(const std::string& word) {
  std::string inQuotes = protocol::quoted(word);
  const bool plain =
      !word.empty() && inQuotes.size() == word.size() + 2 && word.find_first_of(" '#") == std::string::npos;
  return plain ? word : inQuotes;
}

std::string directiveLine(const Option& option, const Settings& settings) {
  const std::string value = option.get(settings);
  std::vector<std::string> words =
      option.type.takesSeveralWords() ? splitAtSpaces(value) : std::vector<std::string>();
  if (words.empty()) words.push_back(value);
  std::string line(option.name());
  for (const std::string& word : words) line += ' ' + confWord(word);
  return line;
}

std::string directiveNameOf(std::string_view line) {
  const auto words = directiveWords(line);
  return words && !words->empty() ? words->front() : "";
}

/// The lines that take the place of all that the file has for one option.
struct Replacement {
  const Option* option;
  std::vector<std::string> lines;
};

bool isInclude(const std::string& line) { return CaselessEqual()(directiveNameOf(line), "include"); }

/// CONFIG SET takes some values that a file may not have, such as one that looks like a misplaced password.
void refuseIfUnreadable(const Option& option, const std::string& line, const Settings& settings) {
  try {
    const SettingsReader trial(settings.launchFolder, line);
  } catch (const std::runtime_error&) {
    throw std::runtime_error(store::concat("the value of ", option.name(), " would be refused at start-up"));
  }
}

Replacement replacementFor(const Option& option, const Settings& settings, bool hasIncludes) {
  Replacement replacement{&option, {}};
  // Where lines add up, an empty one cancels those of the included files.
  if (option.type.addsUp() && hasIncludes) replacement.lines.push_back(store::concat(option.name(), " \"\""));
  replacement.lines.push_back(directiveLine(option, settings));
  refuseIfUnreadable(option, replacement.lines.back(), settings);
  return replacement;
}

/// The users that the file's lines will give with the present options; nothing if one of them is not valid.
std::optional<commands::Accounts> usersOnDisk(const Settings& onDisk, const Settings& settings) {
  try {
    commands::Accounts accounts =
        readUserLines(onDisk.userLines, {.allChannels = settings.aclPubSubDefault == DefaultChannels::All});
    // A `nopass` that `requirepass` overrules stays as it is here, so that it is rewritten for Redis's sake.
    if (!accounts.contains(commands::defaultUser)) settleDefaultUser(accounts, settings.requirePass);
    return accounts;
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
}

/// Nothing if the file gives the users that are in force. `hasOtherSources` is whether there may be `user`
/// lines outside it.
std::optional<Replacement> userReplacement(const Settings& onDisk, const Settings& settings,
                                           bool hasOtherSources) {
  if (settings.usersInForce == nullptr) return std::nullopt;
  const commands::Accounts& inForce = *settings.usersInForce;
  const auto written = usersOnDisk(onDisk, settings);
  const bool inAclFile = !settings.aclFile.empty();
  if (inAclFile ? onDisk.userLines.empty() : written && aclFileText(*written) == aclFileText(inForce))
    return std::nullopt;

  Replacement replacement{findOption("user"), {}};
  // A later line replaces a user, but only this one, which Redis reads as a user with no name, removes one.
  const auto isGone = [&](const auto& account) { return !inForce.contains(account.first); };
  if (hasOtherSources && (inAclFile || !written || std::ranges::any_of(*written, isGone)))
    replacement.lines.emplace_back("user \"\"");
  if (!inAclFile)
    for (const auto& [name, account] : inForce) replacement.lines.push_back(userDirective(*account));
  return replacement;
}

/// Each replacement stands where its option's last line stood, unless an `include` follows that, which might
/// override it. Then, or if there was no line, it goes to the end.
std::vector<std::string> withReplacements(const std::vector<std::string>& lines,
                                          std::vector<Replacement> replacements) {
  std::vector<std::string> edited;
  bool includeFollows = false;
  for (std::size_t index = lines.size(); index-- > 0;) {
    includeFollows = includeFollows || isInclude(lines[index]);
    const auto found =
        std::ranges::find(replacements, findOption(directiveNameOf(lines[index])), &Replacement::option);
    if (found == replacements.end()) {
      edited.push_back(lines[index]);
    } else if (!includeFollows) {
      edited.insert(edited.end(), found->lines.rbegin(), found->lines.rend());
      found->lines.clear();
    }
  }
  std::ranges::reverse(edited);

  for (const Replacement& unplaced : replacements) {
    if (!unplaced.lines.empty() && std::ranges::count(edited, rewriteHeading) == 0)
      edited.emplace_back(rewriteHeading);
    edited.insert(edited.end(), unplaced.lines.begin(), unplaced.lines.end());
  }
  return edited;
}

/// `ACL SETUSER default nopass` leaves `requirepass` as it was, and that would be in force again at start-up.
Settings withoutRemovedPassword(Settings settings) {
  if (settings.usersInForce != nullptr && settings.aclFile.empty() && settings.password.empty())
    settings.requirePass.clear();
  return settings;
}

}  // namespace

void rewriteConfFile(const Settings& settings) {
  const Settings wanted = withoutRemovedPassword(settings);
  SettingsReader onDisk(settings.launchFolder, settings.defaults);
  ConfText text;
  if (std::filesystem::exists(settings.file)) {
    onDisk.readFile(settings.file);
    text = readConfText(settings.file);
  }

  const bool hasIncludes = std::ranges::any_of(text.lines, isInclude);
  std::vector<Replacement> replacements;
  for (const Option& option : allOptions())
    if (option.get(wanted) != option.get(onDisk.settings()))
      replacements.push_back(replacementFor(option, wanted, hasIncludes));
  if (auto users = userReplacement(onDisk.settings(), wanted, hasIncludes || !settings.defaults.empty()))
    replacements.push_back(std::move(*users));

  replaceFile(settings.file,
              join(withReplacements(text.lines, std::move(replacements)), text.lineEnd).append(text.lineEnd));
}

}  // namespace dictum::server
