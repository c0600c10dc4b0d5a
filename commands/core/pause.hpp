#pragma once

#include <algorithm>
#include <cstdint>

#include "commands/core/client.hpp"
#include "commands/core/clients.hpp"
#include "store/keyspace/environment.hpp"

namespace dictum::commands {

/// Holds clients' requests back for a time. Meanwhile the data stays as it is, so expired keys are only
/// hidden.
class Pause {
 public:
  enum class Scope : std::uint8_t { None, Writes, All };

  Pause(store::Environment& environment, Clients& clients) noexcept
      : environment_(environment), clients_(clients) {}

  bool active() const noexcept { return scope_ != Scope::None; }
  store::Deadline end() const noexcept { return active() ? store::Deadline(end_) : std::nullopt; }

  /// A pause within a pause takes the wider scope and the later end.
  void begin(Scope scope, store::Millis end) noexcept {
    end_ = active() ? std::max(end_, end) : end;
    scope_ = std::max(scope_, scope);
    environment_.hold(store::Hold::Pause, true);
  }

  void lift() {
    scope_ = Scope::None;
    environment_.hold(store::Hold::Pause, false);
    clients_.resumePostponed();
  }

  /// Whether a command with these flags must wait.
  bool holdsBack(std::uint32_t flags) const noexcept {
    return scope_ == Scope::All || (scope_ == Scope::Writes && (flags & (Write | MayReplicate)) != 0);
  }

 private:
  store::Environment& environment_;
  Clients& clients_;
  Scope scope_ = Scope::None;
  store::Millis end_ = 0;
};

}  // namespace dictum::commands
