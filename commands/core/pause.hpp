#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "commands/core/clients.hpp"
#include "store/keyspace/environment.hpp"

namespace dictum::commands {

/// Holds clients' requests back, for CLIENT PAUSE or for the server's own needs. Meanwhile the data stays as
/// it is, so expired keys are only hidden.
///
/// Invariant: `widest_` is the widest of `scopes_`, and the store is held exactly while that is not `None`.
class Pause {
 public:
  enum class Scope : std::uint8_t { None, Writes, All };
  /// Each has a pause of its own, which no other widens, lengthens or lifts.
  enum class Purpose : std::uint8_t { Client, Aof, Shutdown, Failover };

  Pause(store::Environment& environment, Clients& clients) noexcept
      : environment_(environment), clients_(clients) {}

  bool active() const noexcept { return widest_ != Scope::None; }
  /// Whether a command with these flags must wait.
  bool holdsBack(std::uint32_t flags) const noexcept {
    return widest_ == Scope::All || (widest_ == Scope::Writes && (flags & (Write | MayReplicate)) != 0);
  }

  /// `None` lifts it.
  void set(Purpose purpose, Scope scope);

  /// The clients' pause alone has an end. Within one, another takes the wider scope and the later end.
  void beginForClient(Scope scope, store::Millis end);
  store::Deadline end() const noexcept {
    return scopes_[index(Purpose::Client)] != Scope::None ? store::Deadline(end_) : std::nullopt;
  }

 private:
  static constexpr std::size_t index(Purpose purpose) noexcept { return static_cast<std::size_t>(purpose); }

  store::Environment& environment_;
  Clients& clients_;
  std::array<Scope, 4> scopes_{};
  Scope widest_ = Scope::None;
  store::Millis end_ = 0;
};

}  // namespace dictum::commands
