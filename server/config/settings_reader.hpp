#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/config/option.hpp"
#include "server/config/settings.hpp"

namespace dictum::server {

/// Gathers directives from files and flags, of which the last for each option counts, unless they add up.
/// Whatever is wrong is thrown as a `std::runtime_error` that gives the place and the cause, and never a
/// value, which might be a password.
class SettingsReader {
 public:
  /// Relative paths begin at `launchFolder`.
  explicit SettingsReader(std::string launchFolder);

  void readFile(const std::string& path);
  /// `words` are a name and its arguments; `place` is where they stand, such as `dictum.conf:12`.
  void readDirective(const std::vector<std::string>& words, const std::string& place);

  const Settings& settings() const noexcept { return settings_; }

  /// Checks what only the final values can tell, so that a flag can mend a file, and makes `dir` absolute.
  void finish();
  /// One for each directive that was read and has no effect.
  const std::vector<std::string>& warnings() const noexcept { return warnings_; }

 private:
  void readLines(const std::string& path, const std::vector<std::string>& lines);
  void rename(const std::vector<std::string>& arguments, const std::string& place);
  void include(const std::string& pattern, const std::string& place);
  void assign(const Option& option, const std::vector<std::string>& arguments, const std::string& place);
  std::string placeOf(const Option& option) const;

  Settings settings_;
  std::vector<std::string> warnings_;
  /// Where each option was last given.
  std::map<const Option*, std::string> places_;
  /// The file that is being read, after those that include it.
  std::vector<std::string> openFiles_;
};

}  // namespace dictum::server
