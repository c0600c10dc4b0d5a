#include "server/config/command_line.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string_view>

#include "commands/core/version.hpp"
#include "server/config/option_table.hpp"
#include "server/config/settings_reader.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

/// A directive's values run up to the next `--name`, and may look like flags (`-2`, `-::1`) or be empty. That
/// is beyond CLI11, which gets the rest.
struct SortedArguments {
  explicit SortedArguments(std::span<const char* const> arguments) {
    for (const std::string_view argument : arguments) {
      const bool isDirective = argument.starts_with("--");
      if (argument == "--help" || argument == "--version" || (!isDirective && directives.empty()))
        own.push_back(argument.data());
      else if (!isDirective)
        directives.back().emplace_back(argument);
      else if (const std::size_t equals = argument.find('='); equals == std::string_view::npos)
        directives.push_back({std::string(argument.substr(2))});
      else
        directives.push_back(
            {std::string(argument.substr(2, equals - 2)), std::string(argument.substr(equals + 1))});
    }
    // Scripts that start Redis pass a bare `--save` for `--save ""`.
    for (std::vector<std::string>& words : directives)
      if (words.size() == 1 && words.front() == "save") words.emplace_back();
  }

  std::vector<const char*> own;
  std::vector<std::vector<std::string>> directives;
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

}  // namespace

std::optional<Startup> readCommandLine(int argc, const char* const* argv) {
  const SortedArguments arguments({argv, static_cast<std::size_t>(argc)});

  std::string file;
  CLI::App app("An in-memory key-value server that speaks Redis's protocol.", "dictum-server");
  app.add_option("file", file, "A conf file in Redis's format");
  app.set_version_flag("-v,--version", store::concat("Dictum ", commands::dictumVersion, " (Redis ",
                                                     commands::redisVersion, " compatible)"));
  app.footer(directivesHelp);
  try {
    app.parse(static_cast<int>(arguments.own.size()), arguments.own.data());
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw std::runtime_error(store::concat("command line: ", error.what(), "; see --help"));
  }

  SettingsReader reader(std::filesystem::current_path().string());
  if (!file.empty()) reader.readFile(file);
  for (const auto& words : arguments.directives) reader.readDirective(words, "command line");
  reader.finish();
  return Startup{reader.settings(), reader.warnings()};
}

}  // namespace dictum::server
