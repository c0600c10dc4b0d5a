#pragma once

#include <cstddef>
#include <cstdint>
#include <future>
#include <optional>
#include <string>
#include <vector>

#include "commands/core/client.hpp"
#include "server/system/descriptor.hpp"

namespace dictum::server {

struct Address {
  std::string host;
  std::int64_t port = 0;
};

/// Opens sockets to one address without ever blocking. A name is looked up anew for each.
class Dialer {
 public:
  struct Attempt {
    /// It may still be connecting.
    Descriptor socket;
    commands::Peer peer;
  };

  explicit Dialer(Address address) : address_(std::move(address)) {}

  const Address& address() const noexcept { return address_; }
  /// Returns nothing while the name is being looked up: ask again. Throws `std::runtime_error`.
  /// `source` is the numeric address to connect from, or empty for the kernel's choice.
  std::optional<Attempt> dial(const std::string& source);
  /// The last line was not answered, so the next goes to another of the host's addresses.
  void tryAnother() noexcept { ++unanswered_; }

 private:
  Attempt connectTo(const std::string& numericHost, const std::string& source) const;

  Address address_;
  std::future<std::vector<std::string>> lookUp_;
  std::size_t unanswered_ = 0;
};

}  // namespace dictum::server
