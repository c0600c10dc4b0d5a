#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "commands/scripting/functions/library.hpp"
#include "commands/scripting/runtime/runner.hpp"

namespace dictum::commands::scripting {

/// Runs libraries' code, which sees no globals but `redis` and `server`: one table, which can register
/// functions and log.
class Loader final : Watchdog {
 public:
  Loader(Runner& runner, store::Random& seeds);

  /// Where the functions live.
  Sandbox& sandbox() noexcept { return sandbox_; }
  std::size_t memoryUsage() const noexcept { return sandbox_.memoryUsage(); }

  /// Adds to the library what the source registers, even if it then fails. Returns the error reply if it
  /// does.
  std::optional<std::string> load(std::string_view source, Library& library, Origin origin);
  /// Lets go of the library's Lua functions.
  void unload(const Library& library);

 private:
  static int registerFunction(lua_State* lua);
  std::optional<std::string_view> interruption() override;

  Runner& runner_;
  Sandbox sandbox_;
  /// The reference of the globals that loading code sees.
  int globals_;
  Library* loading_ = nullptr;
  store::Millis deadline_ = 0;
};

}  // namespace dictum::commands::scripting
