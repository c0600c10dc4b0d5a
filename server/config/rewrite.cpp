#include "server/config/rewrite.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "protocol/words.hpp"
#include "server/config/conf_text.hpp"
#include "server/config/option_table.hpp"
#include "server/config/replace_file.hpp"
#include "server/config/settings_reader.hpp"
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

/// The line that empties an option whose lines add up, so that those in included files no longer count.
std::optional<std::string> resetLine(const Option& option, const std::vector<std::string>& lines) {
  const auto includes = [](const std::string& line) {
    return CaselessEqual()(directiveNameOf(line), "include");
  };
  if (!option.type.addsUp() || std::ranges::none_of(lines, includes)) return std::nullopt;
  return store::concat(option.name(), " \"\"");
}

/// Gives each of `changed` one line. It takes the place of the option's last one, unless an `include` follows
/// that, which might override it.
std::vector<std::string> withChanges(const std::vector<std::string>& lines,
                                     const std::vector<const Option*>& changed, const Settings& settings) {
  std::vector<const Option*> unplaced = changed;
  std::vector<std::string> edited;
  bool includeFollows = false;
  for (std::size_t index = lines.size(); index-- > 0;) {
    const std::string name = directiveNameOf(lines[index]);
    includeFollows = includeFollows || CaselessEqual()(name, "include");
    const Option* const option = findOption(name);
    if (std::ranges::count(changed, option) == 0) {
      edited.push_back(lines[index]);
    } else if (!includeFollows && std::erase(unplaced, option) > 0) {
      edited.push_back(directiveLine(*option, settings));
      if (const auto reset = resetLine(*option, lines)) edited.push_back(*reset);
    }
  }
  std::ranges::reverse(edited);

  if (!unplaced.empty() && std::ranges::count(edited, rewriteHeading) == 0)
    edited.emplace_back(rewriteHeading);
  for (const Option* option : unplaced) {
    if (const auto reset = resetLine(*option, lines)) edited.push_back(*reset);
    edited.push_back(directiveLine(*option, settings));
  }
  return edited;
}

}  // namespace

void rewriteConfFile(const Settings& settings) {
  SettingsReader onDisk(settings.launchFolder);
  ConfText text;
  if (std::filesystem::exists(settings.file)) {
    onDisk.readFile(settings.file);
    text = readConfText(settings.file);
  }

  std::vector<const Option*> changed;
  for (const Option& option : allOptions())
    if (option.get(settings) != option.get(onDisk.settings())) changed.push_back(&option);

  replaceFile(settings.file,
              join(withChanges(text.lines, changed, settings), text.lineEnd).append(text.lineEnd));
}

}  // namespace dictum::server
