#pragma once

#include <string>
#include <string_view>

#include "server/config/settings.hpp"

namespace dictum::server {

/// systemd, if it has started this process as a service of `Type=notify`. The protocol is one datagram a
/// message, which is not worth loading libsystemd for.
class Supervisor {
 public:
  explicit Supervisor(Supervision wanted);

  bool present() const noexcept { return !address_.empty(); }

  void tellReady() const noexcept { tell("READY=1\nSTATUS=Ready to accept connections"); }
  void tellStopping() const noexcept { tell("STOPPING=1"); }

 private:
  void tell(std::string_view state) const noexcept;

  std::string address_;
};

}  // namespace dictum::server
