#include "tests/support/info.hpp"

#include "tests/support/process.hpp"

namespace dictum::test {

std::string infoField(Endpoint& client, std::string_view name, std::string_view sections) {
  const std::string text = client.run("INFO " + std::string(sections)).text;
  const std::size_t line = text.find('\n' + std::string(name) + ':');
  if (line == std::string::npos) return "";
  const std::size_t value = line + name.size() + 2;
  return text.substr(value, text.find('\r', value) - value);
}

bool infoComesToShow(Endpoint& client, std::string_view name, std::string_view value) {
  return eventually([&] { return infoField(client, name) == value; });
}

}  // namespace dictum::test
