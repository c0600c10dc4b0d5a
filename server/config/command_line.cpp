#include "server/config/command_line.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "commands/core/version.hpp"
#include "commands/diagnostics/secrets.hpp"
#include "dict/hash.hpp"
#include "server/config/conf_text.hpp"
#include "server/config/option_table.hpp"
#include "server/config/settings_reader.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

[[noreturn]] void failOnCommandLine(const auto&... cause) {
  throw std::runtime_error(store::concat("command line: ", cause...));
}

/// The arguments, read by Redis's rules, which no general parser has:
/// - The first is the conf file unless it starts with `-`. A lone `-`, first or last, is standard input.
/// - `--` starts a directive, and the rest of that argument is conf text, so `"--save 60 1"` is a whole one.
/// - Values run up to the next `--name`. The first one may itself start with `--`, except after `--save`.
///
/// Dictum also takes `--name=value`, and `--help` and `--version` wherever a name may stand.
class ParsedArguments {
 public:
  struct Flag {
    std::vector<std::string> words;
    /// Of its first argument, counted from 1.
    std::size_t position;
  };

  explicit ParsedArguments(std::span<const char* const> arguments) {
    for (std::size_t position = 1; position < arguments.size(); ++position) {
      const std::string_view argument = arguments[position];
      if (argument == "-" && (position == 1 || position + 1 == arguments.size()))
        readsStandardInput = true;
      else if (position == 1 && !argument.starts_with('-'))
        file = argument;
      else
        take(argument, position);
    }
    endFlag();
  }

  std::string file;
  bool readsStandardInput = false;
  std::vector<Flag> flags;
  /// The flag that asks for the help or the version, if any.
  std::string printFlag;

 private:
  void take(std::string_view argument, std::size_t position) {
    const bool isValue = std::exchange(needsValue_, false) || (!argument.starts_with("--") && !flags.empty());
    if (isValue) {
      flags.back().words.emplace_back(argument);
    } else if (argument == "--help" || argument == "--version" || argument == "-h" || argument == "-v") {
      if (printFlag.empty()) printFlag = argument;
    } else if (argument == "--test-memory" || argument == "--check-system") {
      failOnCommandLine("Dictum has no ", argument);
    } else if (argument.starts_with("--")) {
      endFlag();
      startFlag(argument.substr(2), position);
    } else if (argument.ends_with(".conf")) {
      failOnCommandLine("only the first argument can be a conf file; it can include others");
    } else {
      flags.push_back({{std::string(argument)}, position});
    }
  }

  void startFlag(std::string_view text, std::size_t position) {
    if (const std::size_t end = text.find_first_of("= \t\r\n"); end < text.size() && text[end] == '=') {
      flags.push_back({{std::string(text.substr(0, end)), std::string(text.substr(end + 1))}, position});
      return;
    }
    for (const std::string& line : splitLines(text).lines) {
      auto words = directiveWords(line);
      if (!words)
        failOnCommandLine("in argument ", position,
                          ", a quote is left open, or closes in the middle of a word");
      if (words->empty()) continue;
      needsValue_ = words->size() == 1 && !CaselessEqual()(words->front(), "save");
      flags.push_back({std::move(*words), position});
    }
  }

  /// A bare `--save` stands for `--save ""`.
  void endFlag() {
    if (!flags.empty() && flags.back().words.size() == 1 &&
        CaselessEqual()(flags.back().words.front(), "save"))
      flags.back().words.emplace_back();
  }

  bool needsValue_ = false;
};

std::string directivesHelp() {
  std::string help =
      "Any directive of a conf file is also a flag, which overrides the file:\n"
      "  dictum-server dictum.conf --port 6380 --bind 127.0.0.1 ::1\n\n"
      "Directives (docs/options.md describes them, and what becomes of Redis's others):";
  for (const Option& option : allOptions()) {
    if (!option.works()) continue;
    const std::string preset = option.get(Settings());
    std::string flag = store::concat("\n  --", option.name(), ' ');
    flag.resize(std::max<std::size_t>(flag.size(), 31), ' ');
    help += store::concat(flag, option.type.describe(), preset.empty() ? "" : " [" + preset + ']');
  }
  return help;
}

void printHelpOrVersion(const std::string& flag) {
  CLI::App app("An in-memory key-value server that speaks Redis's protocol.", "dictum-server");
  app.add_option("file", "A conf file in Redis's format, or - to read one from standard input");
  // Scripts that were written for Redis look for `v=`, with a space on each side.
  app.set_version_flag("-v,--version",
                       store::concat("Dictum ", commands::dictumVersion, " (Redis ", commands::redisVersion,
                                     " compatible) v=", commands::redisVersion, " bits=64"));
  app.footer(directivesHelp);
  try {
    app.parse(std::vector<std::string>{flag});
  } catch (const CLI::Success& request) {
    app.exit(request);
  }
}

void printOptions(std::string_view names, const Settings& settings) {
  for (const std::string& name : splitAtSpaces(names)) {
    const Option* const option = findOption(name);
    if (option == nullptr || commands::isSecretDirective(name))
      throw std::runtime_error("DICTUM_PRINT_OPTIONS names an option that is unknown or secret");
    std::puts(option->get(settings).c_str());
  }
}

}  // namespace

std::optional<Startup> readCommandLine(int argc, const char* const* argv) {
  const ParsedArguments line({argv, static_cast<std::size_t>(argc)});
  if (!line.printFlag.empty()) {
    printHelpOrVersion(line.printFlag);
    return std::nullopt;
  }

  const char* const defaults = std::getenv("DICTUM_DEFAULTS");
  SettingsReader reader(std::filesystem::current_path().string(), defaults == nullptr ? "" : defaults);
  if (!line.file.empty()) reader.readFile(line.file);
  if (line.readsStandardInput) reader.readStandardInput();
  for (const auto& [words, position] : line.flags) reader.readFlag(words, position);
  reader.finish();
  if (const char* const names = std::getenv("DICTUM_PRINT_OPTIONS")) {
    printOptions(names, reader.settings());
    return std::nullopt;
  }
  return Startup{reader.settings(), reader.warnings()};
}

}  // namespace dictum::server
