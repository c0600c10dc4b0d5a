#include "server/config/settings_reader.hpp"

#include <glob.h>

#include <algorithm>
#include <filesystem>
#include <stdexcept>
#include <utility>

#include "protocol/words.hpp"
#include "server/config/conf_text.hpp"
#include "server/config/option_table.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

namespace fs = std::filesystem;

[[noreturn]] void failAt(const std::string& place, const auto&... cause) {
  throw std::runtime_error(store::concat(place, ": ", cause...));
}

[[noreturn]] void failAsUnknown(std::string_view name, const std::string& place) {
  // Whatever follows such a sign was meant as the value.
  const std::string_view shown = name.substr(0, std::min<std::size_t>(name.find_first_of("=:"), 80));
  if (findOption(shown)) failAt(place, "write a space between ", shown, " and its value, and nothing else");
  const std::string nearest = nearestOptionName(shown);
  failAt(place, "unknown directive ", protocol::quoted(shown),
         nearest.empty() ? "" : "; did you mean " + nearest + '?');
}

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

SettingsReader::SettingsReader(std::string launchFolder) { settings_.launchFolder = std::move(launchFolder); }

void SettingsReader::readFile(const std::string& path) {
  settings_.file = (fs::path(settings_.launchFolder) / path).string();
  readLines(path, readConfText(settings_.file).lines);
}

void SettingsReader::readLines(const std::string& path, const std::vector<std::string>& lines) {
  openFiles_.push_back((fs::path(settings_.launchFolder) / path).string());
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const std::string place = store::concat(path, ':', index + 1);
    const auto words = directiveWords(lines[index]);
    if (!words) failAt(place, "a quote is left open, or closes in the middle of a word");
    if (!words->empty()) readDirective(*words, place);
  }
  openFiles_.pop_back();
}

void SettingsReader::readDirective(const std::vector<std::string>& words, const std::string& place) {
  const std::string& name = words.front();
  const std::vector<std::string> arguments(words.begin() + 1, words.end());
  if (CaselessEqual()(name, "rename-command")) {
    rename(arguments, place);
    return;
  }
  const Option* const option = findOption(name);
  if (option == nullptr && !CaselessEqual()(name, "include")) failAsUnknown(name, place);

  const bool takesSeveral = option != nullptr && option->type.takesSeveralWords();
  if (arguments.empty()) failAt(place, name, " needs a value; \"\" is the empty one");
  if (arguments.size() > 1 && (!takesSeveral || std::ranges::count(arguments, "#") > 0))
    failAt(place, name, " has too many values; quote one that has spaces, and give a comment its own line");

  if (option)
    assign(*option, arguments, place);
  else
    include(arguments.front(), place);
}

void SettingsReader::assign(const Option& option, const std::vector<std::string>& arguments,
                            const std::string& place) {
  const bool isFirst = places_.insert_or_assign(&option, place).second;
  std::string value = join(arguments, " ");
  if (option.type.addsUp() && !isFirst && !value.empty()) value = option.get(settings_) + ' ' + value;
  if (const auto cause = option.set(settings_, value)) failAt(place, option.name(), ": ", *cause);
  if (isFirst && !option.works() && option.backing.support != Support::Refused)
    warnings_.push_back(store::concat(place, ": ", option.name(), " has no effect",
                                      option.description.empty() ? "" : ": ", option.description));
}

// This is no option: its lines add up, and CONFIG GET must not give the new names away.
void SettingsReader::rename(const std::vector<std::string>& arguments, const std::string& place) {
  if (arguments.size() != 2)
    failAt(place, "rename-command needs a command and its new name; \"\" takes the command away");
  settings_.renamings.push_back({arguments[0], arguments[1], place});
}

void SettingsReader::include(const std::string& pattern, const std::string& place) {
  auto paths = filesMatching(fs::path(settings_.launchFolder) / settings_.dir / pattern);
  if (paths.empty() && !openFiles_.empty())
    paths = filesMatching(fs::path(openFiles_.back()).parent_path() / pattern);
  if (paths.empty() && pattern.find_first_of("*?[") == std::string::npos)
    failAt(place, "include: cannot find ", pattern);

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
    readLines(path, text.lines);
  }
}

void SettingsReader::finish() {
  for (const Option& option : allOptions()) {
    if (!option.refuses(settings_)) continue;
    const std::string_view harmless = option.backing.fallback.empty() ? "\"\"" : option.backing.fallback;
    failAt(placeOf(option), option.name(), " cannot be honoured: ", option.description,
           ". To run without it, remove it or end the command line with --", option.name(), ' ', harmless);
  }

  std::error_code error;
  // The slash at the end makes anything but a folder an error.
  const fs::path dir = fs::canonical(fs::path(settings_.launchFolder) / settings_.dir / "", error);
  if (error) failAt(placeOf(*findOption("dir")), "dir: cannot use ", settings_.dir, ": ", error.message());
  settings_.dir = dir.string();
}

std::string SettingsReader::placeOf(const Option& option) const {
  const auto found = places_.find(&option);
  return found == places_.end() ? "the defaults" : found->second;
}

}  // namespace dictum::server
