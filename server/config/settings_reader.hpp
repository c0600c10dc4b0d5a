#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "server/config/option.hpp"
#include "server/config/settings.hpp"

namespace dictum::server {

/// Gathers directives from files and flags, of which the last for each option counts, unless they add up.
/// Whatever is wrong is thrown as a `std::runtime_error` that gives the place and the cause.
///
/// Invariants:
/// - No error or warning has a password in it, even one that stands in the wrong place.
/// - `warnings_` has at most one entry an option, and none for an option that works.
/// - After `finish`, a `requirepass` that is not empty means that clients need a password.
class SettingsReader {
 public:
  /// Relative paths begin at `launchFolder`. `defaults` are directives, a line each, that all others
  /// override.
  explicit SettingsReader(std::string launchFolder, std::string defaults = "");

  /// Reads the conf file, or all those that `path` names with wildcards.
  void readFile(const std::string& path);
  void readStandardInput();
  /// `words` are a name and its values, and start at the argument `position` of the command line.
  void readFlag(const std::vector<std::string>& words, std::size_t position);

  const Settings& settings() const noexcept { return settings_; }

  /// Checks what only the final values can tell, so that a flag can mend a file. Reads the users, and
  /// makes `dir` absolute.
  void finish();
  /// One for each option whose value asks for something that it does not get.
  std::vector<std::string> warnings() const;

 private:
  struct Warning {
    const Option* option;
    std::string text;
  };

  void readFileLines(const std::string& path, const std::vector<std::string>& lines);
  void readLines(const std::string& source, const std::vector<std::string>& lines);
  void readDirective(const std::vector<std::string>& words, const std::string& place,
                     std::size_t position = 0);
  void rename(const std::vector<std::string>& values, const std::string& place);
  void include(const std::string& pattern, const std::string& place);
  void assign(const Option& option, const std::vector<std::string>& values, const std::string& place);
  void warnIfIgnored(const Option& option, const std::string& value, const std::string& place);
  void checkUsers();
  std::string placeOf(const Option& option) const;

  Settings settings_;
  std::vector<Warning> warnings_;
  std::optional<std::string> passwordWarning_;
  /// Where each option was last given.
  std::map<const Option*, std::string> places_;
  /// The file that is being read, after those that include it.
  std::vector<std::string> openFiles_;
  /// Whether the last directive had a secret, the rest of which may have slipped into the next.
  bool followsSecret_ = false;
};

}  // namespace dictum::server
