#pragma once

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "server/config/command_line.hpp"
#include "server/config/option_table.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

inline server::Startup startWith(const Words& arguments) {
  std::vector<const char*> argv{"dictum-server"};
  for (const std::string& argument : arguments) argv.push_back(argument.c_str());
  return server::readCommandLine(static_cast<int>(argv.size()), argv.data()).value();
}

/// Every option's value, a line each.
inline std::string allValues(const server::Settings& settings) {
  std::string text;
  for (const server::Option& option : server::allOptions())
    text.append(option.name()).append(" ").append(option.get(settings)) += '\n';
  return text;
}

/// A conf file in a folder of its own.
class ConfFixture : public testing::Test {
 protected:
  server::Startup start(const std::string& content, Words flags = {}) const {
    writeFile(file, content);
    flags.insert(flags.begin(), file);
    return startWith(flags);
  }

  /// Why start-up fails, with paths relative to the folder.
  std::string failure(const std::string& content, const Words& flags = {}) const {
    try {
      start(content, flags);
    } catch (const std::runtime_error& error) {
      return relative(error.what());
    }
    return "no failure";
  }

  std::string relative(std::string text) const {
    const std::string prefix = folder / "";
    for (auto at = text.find(prefix); at != std::string::npos; at = text.find(prefix))
      text.erase(at, prefix.size());
    return text;
  }

  TemporaryFolder folder;
  std::string file = folder / "a.conf";
};

}  // namespace dictum::test
