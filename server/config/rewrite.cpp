#include "server/config/rewrite.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <system_error>
#include <utility>

#include "protocol/words.hpp"
#include "server/config/conf_text.hpp"
#include "server/config/option_table.hpp"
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

/// A file that is written beside another, and then either takes its place or is removed.
class ReplacementFile {
 public:
  explicit ReplacementFile(std::filesystem::path target)
      : target_(std::move(target)),
        path_(target_.string() + ".XXXXXX"),
        descriptor_(mkostemp(path_.data(), O_CLOEXEC)) {
    require(descriptor_ >= 0);
  }
  ReplacementFile(const ReplacementFile&) = delete;
  ~ReplacementFile() {
    close(descriptor_);
    if (!installed_) unlink(path_.c_str());
  }

  void append(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
      require(written >= 0 || errno == EINTR);
      if (written > 0) bytes.remove_prefix(written);
    }
  }

  void install() {
    if (struct stat old{}; stat(target_.c_str(), &old) == 0) {
      // Only a privileged process may give a file away; any other becomes its owner.
      require(fchown(descriptor_, old.st_uid, old.st_gid) == 0 || errno == EPERM);
      require(fchmod(descriptor_, old.st_mode) == 0);
    }
    require(fsync(descriptor_) == 0 && rename(path_.c_str(), target_.c_str()) == 0);
    installed_ = true;
    if (const int folder = open(target_.parent_path().c_str(), O_RDONLY | O_CLOEXEC); folder >= 0) {
      fsync(folder);
      close(folder);
    }
  }

 private:
  static void require(bool succeeded) {
    if (!succeeded) throw std::system_error(errno, std::generic_category());
  }

  std::filesystem::path target_;
  std::string path_;
  int descriptor_;
  bool installed_ = false;
};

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

  // A symbolic link stays, and its target is replaced.
  ReplacementFile file(std::filesystem::weakly_canonical(settings.file));
  file.append(join(withChanges(text.lines, changed, settings), text.lineEnd).append(text.lineEnd));
  file.install();
}

}  // namespace dictum::server
