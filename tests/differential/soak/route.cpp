#include "tests/differential/soak/route.hpp"

#include <stdexcept>
#include <string_view>
#include <system_error>

#include "tests/differential/cluster/slots.hpp"

namespace dictum::test {

Route::Route(const Logins& logins, std::vector<ServerPorts> nodes, int slot)
    : logins_(logins), servers_(std::move(nodes)), tag_('{' + keyInSlot(slot) + '}') {}

void Route::addTag(Words& request) const {
  constexpr std::string_view prefix = "app:";
  for (std::string& word : request)
    if (word.starts_with(prefix)) word.insert(prefix.size(), tag_);
}

std::size_t Route::serverIn(const Resp& redirect) const {
  const int port = std::stoi(redirect.text.substr(redirect.text.rfind(':') + 1));
  for (std::size_t server = 0; server < servers_.size(); ++server)
    if (servers_[server].plain == port || servers_[server].tls == port) return server;
  throw std::logic_error("no node has the port in " + redirect.text);
}

void Route::avoid(std::size_t server) {
  if (server == owner_) owner_ = (owner_ + 1) % servers_.size();
}

std::unique_ptr<UserConnection> Route::connect(std::size_t server, bool overTls,
                                               const std::string& user) const {
  auto connection = logins_.connect(overTls ? servers_[server].tls : servers_[server].plain, overTls, user);
  if (!inCluster()) connection->require({"SELECT", "3"});
  return connection;
}

bool Route::survives(const std::function<void()>& talk) const {
  try {
    talk();
    return true;
  } catch (const std::system_error& error) {
    if (!inCluster() || error.code() == std::errc::resource_unavailable_try_again) throw;
  } catch (const std::runtime_error&) {
    if (!inCluster()) throw;
  }
  return false;
}

}  // namespace dictum::test
