#pragma once

#include <cstdint>
#include <optional>

#include "commands/core/call.hpp"

namespace dictum::commands {

enum class ClientType : std::uint8_t { Normal, Subscriber, Primary, Replica };

ClientType readClientType(Call& call);

/// Picks the clients that meet all of its conditions.
struct ClientFilter {
  /// Reads all the arguments that are left, as CLIENT KILL's pairs of a name and a value.
  static ClientFilter read(Call& call);

  bool matches(const Client& client) const noexcept;

  std::optional<ClientId> id;
  std::optional<ClientType> type;
  std::optional<Bytes> address;
  std::optional<Bytes> localAddress;
  const Client* spared = nullptr;
};

}  // namespace dictum::commands
