#include "commands/core/pause.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace dictum::commands {

void Pause::set(Purpose purpose, Scope scope) {
  assert(widest_ == std::ranges::max(scopes_));
  scopes_[index(purpose)] = scope;
  const Scope before = std::exchange(widest_, std::ranges::max(scopes_));
  environment_.hold(store::Hold::Pause, active());
  if (widest_ < before) clients_.resumePostponed();
}

void Pause::beginForClient(Scope scope, store::Millis end) {
  end_ = std::max(this->end().value_or(end), end);
  set(Purpose::Client, std::max(scopes_[index(Purpose::Client)], scope));
}

}  // namespace dictum::commands
