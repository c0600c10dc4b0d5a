#include "server/config/exposure.hpp"

#include <algorithm>
#include <string_view>

#include "dict/hash.hpp"

namespace dictum::server {

namespace {

bool isLoopbackAddress(std::string_view address) {
  if (address.starts_with('-')) address.remove_prefix(1);
  const bool numeric = address.find_first_not_of("0123456789.") == std::string_view::npos;
  return (numeric && address.starts_with("127.")) || address == "::1" ||
         CaselessEqual()(address, "localhost");
}

}  // namespace

bool isOpenToAnyone(const Settings& settings) {
  const bool takesStrangers = settings.port != 0 || (settings.tlsPort != 0 &&
                                                     settings.tlsAuthClients != ClientCertificates::Required);
  return settings.password.empty() && !settings.protectedMode && takesStrangers &&
         !std::ranges::all_of(settings.bind, isLoopbackAddress);
}

}  // namespace dictum::server
