#include "tests/server/fleet/example.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>
#include <string_view>

#include "tests/support/process.hpp"

namespace dictum::test {

std::string exampleWith(const std::string& name, const PortChanges& ports) {
  constexpr std::string_view digits = "0123456789";
  std::string text = readFile(sourcePath("conf/" + name));
  std::set<std::string> changed;
  for (std::size_t start = text.find_first_of(digits); start != std::string::npos;) {
    const std::size_t end = std::min(text.find_first_not_of(digits, start), text.size());
    if (const auto port = ports.find(text.substr(start, end - start)); port != ports.end()) {
      text.replace(start, end - start, std::to_string(port->second));
      changed.insert(port->first);
    }
    start = text.find_first_of(digits, text.find_first_not_of(digits, start));
  }
  if (changed.size() != ports.size())
    throw std::runtime_error(name + " has other ports than the test expects");
  return text;
}

bool comesToAnswer(std::uint16_t port) {
  return eventually([port] {
    try {
      return SocketClient(port).run("PING") == Simple("PONG");
    } catch (const std::runtime_error&) {
      return false;
    }
  });
}

}  // namespace dictum::test
