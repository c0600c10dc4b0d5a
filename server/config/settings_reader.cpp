#include "server/config/settings_reader.hpp"

#include <glob.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "commands/diagnostics/secrets.hpp"
#include "dict/check.hpp"
#include "dict/hash.hpp"
#include "protocol/words.hpp"
#include "server/config/conf_text.hpp"
#include "server/config/option_table.hpp"
#include "server/config/redaction.hpp"
#include "server/config/user_lines.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

namespace fs = std::filesystem;

[[noreturn]] void failAt(const std::string& place, const auto&... cause) {
  throw std::runtime_error(store::concat(place, ": ", cause...));
}

/// `position` is that of the argument on the command line, or 0 in a file.
[[noreturn]] void failAsUnknown(const std::vector<std::string>& words, const std::string& place,
                                std::size_t position, bool followsSecret) {
  const std::string& word = words.front();
  const std::string_view name = leadingName(word);
  if (findOption(name)) failAt(place, "write a space between ", name, " and its value, and nothing else");
  if (CaselessEqual()(name, "sentinel"))
    failAt(place, "Dictum has no Sentinel mode; Redis's and Valkey's Sentinels can watch it");

  // A word with no value after it may well be a value itself.
  std::string which = position == 0 ? "" : store::concat(" in argument ", position);
  if (words.size() > 1 && !followsSecret && maySayUnknownName(word)) which = ' ' + protocol::quoted(word);
  const std::string nearest = nearestOptionName(name);
  failAt(place, "unknown directive", which, nearest.empty() ? "" : "; did you mean " + nearest + '?');
}

/// `option` is null for `include`.
void checkValues(const std::string& name, const Option* option, const std::vector<std::string>& values,
                 const std::string& place) {
  // `#` starts no comment where it is a user's name.
  const std::ptrdiff_t names = CaselessEqual()(name, "user") ? 1 : 0;
  const bool isTooMany = values.size() > 1 && (option == nullptr || !option->type.takesSeveralWords() ||
                                               std::count(values.begin() + names, values.end(), "#") > 0);
  if (values.empty() ? option == nullptr || !(option->type.mayBeBare() || option->name() == "bind")
                     : isTooMany && values[0].starts_with("--"))
    failAt(place, name, " needs a value; \"\" is the empty one");
  // Later errors and log lines repeat paths and addresses, and the password would not be in force.
  if (!commands::isSecretDirective(name) && hasSecretDirective(join(values, " ")))
    failAt(place, name, " has another directive among its values; give each its own line or argument");
  if (isTooMany)
    failAt(place, name, " has too many values; quote one that has spaces, and give a comment its own line");
}

bool hasWildcard(std::string_view path) { return path.find_first_of("*?[") != std::string_view::npos; }

/// The files that a shell's pattern names, in order.
std::vector<std::string> filesMatching(const fs::path& pattern) {
  std::error_code unreadable;
  if (fs::exists(pattern, unreadable)) return {pattern.string()};
  glob_t found{};
  std::vector<std::string> paths;
  if (glob(pattern.c_str(), 0, nullptr, &found) == 0)
    paths.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  return paths;
}

}  // namespace

SettingsReader::SettingsReader(std::string launchFolder, std::string defaults) {
  settings_.launchFolder = std::move(launchFolder);
  settings_.defaults = std::move(defaults);
  readLines("DICTUM_DEFAULTS", splitLines(settings_.defaults).lines);
}

void SettingsReader::readFile(const std::string& path) {
  const fs::path whole = fs::path(settings_.launchFolder) / path;
  if (std::error_code unreadable; !fs::exists(whole, unreadable)) {
    if (hasSecretDirective(path) || path.find("://") != std::string::npos)
      failAt("command line", "the first argument is no conf file; give each flag its own argument");
    // With wildcards there is no one file for CONFIG REWRITE.
    if (const auto matches = filesMatching(whole); !matches.empty()) {
      for (const std::string& match : matches) readFileLines(match, readConfText(match).lines);
      return;
    }
  }
  settings_.file = whole.string();
  readFileLines(path, readConfText(settings_.file).lines);
}

void SettingsReader::readStandardInput() {
  const std::string source = "standard input";
  readLines(source, readConfText(stdin, source).lines);
}

void SettingsReader::readFlag(const std::vector<std::string>& words, std::size_t position) {
  readDirective(words, "command line", position);
}

void SettingsReader::readFileLines(const std::string& path, const std::vector<std::string>& lines) {
  openFiles_.push_back((fs::path(settings_.launchFolder) / path).string());
  readLines(path, lines);
  openFiles_.pop_back();
}

void SettingsReader::readLines(const std::string& source, const std::vector<std::string>& lines) {
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const std::string place = store::concat(source, ':', index + 1);
    const auto words = directiveWords(lines[index]);
    if (!words) failAt(place, "a quote is left open, or closes in the middle of a word");
    if (!words->empty()) readDirective(*words, place);
  }
}

void SettingsReader::readDirective(const std::vector<std::string>& words, const std::string& place,
                                   std::size_t position) {
  check(!words.empty(), "a directive has a name");
  const std::string& name = words.front();
  const std::vector<std::string> values(words.begin() + 1, words.end());
  const bool followsSecret = std::exchange(followsSecret_, commands::isSecretDirective(name));
  if (CaselessEqual()(name, "rename-command")) {
    rename(values, place);
    return;
  }
  const Option* const option = findOption(name);
  if (option == nullptr && !CaselessEqual()(name, "include"))
    failAsUnknown(words, place, position, followsSecret);
  checkValues(name, option, values, place);

  if (option == nullptr)
    include(values.front(), place);
  else if (option->name() != "user")
    assign(*option, values, place);
  else if (values.size() == 1 && values.front().empty())
    settings_.userLines.clear();
  else
    settings_.userLines.push_back({values, place});
}

void SettingsReader::assign(const Option& option, const std::vector<std::string>& values,
                            const std::string& place) {
  const bool isFirst = places_.insert_or_assign(&option, place).second;
  std::string value = join(values, " ");
  const bool isReset = !values.empty() && value.empty();
  if (option.type.addsUp() && !isFirst && !isReset) value = option.get(settings_) + ' ' + value;
  // Redis changes its working directory at each `dir`. A flag's path begins where the command was typed.
  if (option.name() == "dir" && !isFirst && !openFiles_.empty())
    value = (fs::path(settings_.dir) / value).string();
  if (const auto cause = option.set(settings_, value)) failAt(place, option.name(), ": ", *cause);
  if (!option.works() && option.backing.support != Support::Refused) warnIfIgnored(option, value, place);
}

void SettingsReader::warnIfIgnored(const Option& option, const std::string& value, const std::string& place) {
  check(!option.works(), "an option that works gives no warning");
  const auto earlier = std::ranges::find(warnings_, &option, &Warning::option);
  if (option.asksForNothing(value)) {
    if (earlier != warnings_.end()) warnings_.erase(earlier);
  } else if (earlier == warnings_.end()) {
    warnings_.push_back({&option, store::concat(place, ": ", option.name(), " has no effect",
                                                option.description.empty() ? "" : ": ", option.description)});
  }
}

std::vector<std::string> SettingsReader::warnings() const {
  std::vector<std::string> texts;
  texts.reserve(warnings_.size() + 1);
  for (const Warning& warning : warnings_) texts.push_back(warning.text);
  if (passwordWarning_) texts.push_back(*passwordWarning_);
  return texts;
}

// This is no option: its lines add up, and CONFIG GET must not give the new names away.
void SettingsReader::rename(const std::vector<std::string>& values, const std::string& place) {
  if (values.size() != 2)
    failAt(place, "rename-command needs a command and its new name; \"\" takes the command away");
  settings_.renamings.push_back({values[0], values[1], place});
}

void SettingsReader::include(const std::string& pattern, const std::string& place) {
  auto paths = filesMatching(fs::path(settings_.launchFolder) / settings_.dir / pattern);
  if (paths.empty() && !openFiles_.empty())
    paths = filesMatching(fs::path(openFiles_.back()).parent_path() / pattern);
  if (paths.empty() && !hasWildcard(pattern)) failAt(place, "include: cannot find ", pattern);

  for (const std::string& path : paths) {
    std::error_code unreadable;
    const auto isSame = [&](const std::string& open) { return fs::equivalent(open, path, unreadable); };
    if (std::ranges::any_of(openFiles_, isSame)) failAt(place, "include: ", path, " includes itself");
    ConfText text;
    try {
      text = readConfText(path);
    } catch (const std::runtime_error& error) {
      failAt(place, "include: ", error.what());
    }
    readFileLines(path, text.lines);
  }
}

/// The names of commands in the rules are checked later, when the server has built its table.
void SettingsReader::checkUsers() {
  const std::string aclPlace = placeOf(*findOption("aclfile"));
  if (!settings_.aclFile.empty() && !settings_.userLines.empty())
    failAt(settings_.userLines.front().place, "user lines cannot stand beside aclfile (", aclPlace,
           "); move them into that file");
  commands::Accounts accounts;
  try {
    accounts = readConfiguredUsers(settings_, aclFilePath(settings_), nullptr);
  } catch (const std::system_error& unreadable) {
    failAt(aclPlace, "aclfile: ", unreadable.what());
  }

  const std::string& required = settings_.requirePass;
  const auto described = accounts.find(commands::defaultUser);
  if (described != accounts.end() && !required.empty() && !described->second->passwords.contains(required)) {
    std::string place = settings_.aclFile;
    for (const UserLine& line : settings_.userLines)
      if (line.words.front() == commands::defaultUser) place = line.place;
    passwordWarning_ = place + (described->second->passwords.empty()
                                    ? ": nopass has no effect, as requirepass is set"
                                    : ": requirepass has no effect, as `user default` gives other passwords");
  }
  settings_.password = settleDefaultUser(accounts, required).passwords;
  check(required.empty() || !settings_.password.empty(), "requirepass always closes the server");
}

void SettingsReader::finish() {
  // The primary's address is logged, and a URL may have a password in it.
  if (settings_.replicaOf.find('@') != std::string::npos)
    failAt(placeOf(*findOption("replicaof")),
           "replicaof takes a host and a port; the password goes in masterauth");
  for (const Option& option : allOptions()) {
    if (!option.refuses(settings_)) continue;
    const std::string_view harmless = option.backing.fallback.empty() ? "\"\"" : option.backing.fallback;
    failAt(placeOf(option), option.name(), " cannot be honoured: ", option.description,
           ". To run without it, remove it or end the command line with --", option.name(), ' ', harmless);
  }

  if (settings_.clusterEnabled) settings_.databases = 1;

  std::error_code error;
  // The slash at the end makes anything but a folder an error.
  const fs::path dir = fs::canonical(fs::path(settings_.launchFolder) / settings_.dir / "", error);
  if (error) failAt(placeOf(*findOption("dir")), "dir: cannot use ", settings_.dir, ": ", error.message());
  settings_.dir = dir.string();
  checkUsers();
}

std::string SettingsReader::placeOf(const Option& option) const {
  const auto found = places_.find(&option);
  return found == places_.end() ? "the defaults" : found->second;
}

}  // namespace dictum::server
