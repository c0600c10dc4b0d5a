#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

namespace dictum::commands {

/// What scripts need from whoever runs the engine.
struct ScriptHost {
  /// Serves the other clients for a moment. Called again and again while a script is past its threshold.
  /// Returns false if the server is stopping, which ends the script.
  std::function<bool()> serveOthers = [] { return true; };
  /// The level is Lua's `redis.LOG_DEBUG` (0) to `redis.LOG_WARNING` (3).
  std::function<void(int level, std::string_view message)> log = [](int, std::string_view) {};
  /// 0 for none.
  std::int64_t busyThresholdMillis = 5000;
};

}  // namespace dictum::commands
