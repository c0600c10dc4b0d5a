#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "commands/scripting/runtime/digest.hpp"
#include "commands/scripting/runtime/runner.hpp"
#include "dict/map.hpp"

namespace dictum::commands::scripting {

/// EVAL, EVALSHA and SCRIPT, and the scripts that they have compiled.
class ScriptCommands {
 public:
  ScriptCommands(CommandTable& table, Runner& runner);

  std::size_t size() const noexcept { return scripts_.size(); }
  std::size_t memoryUsage() const noexcept { return sandbox_ ? sandbox_->memoryUsage() : 0; }

  /// What the cached scripts take outside Lua.
  std::size_t cacheBytes() const noexcept { return cacheBytes_; }

  /// What a script declares. Nothing if it has no shebang or a faulty one, or is not in the cache.
  static std::optional<ScriptFlags> flagsInSource(std::string_view source);
  std::optional<ScriptFlags> flagsOfCached(std::string_view name);

  template <Access Allowed>
  Status eval(Call& call);
  template <Access Allowed>
  Status evalSha(Call& call);
  Status load(Call& call);
  Status exists(Call& call);
  Status show(Call& call);
  Status flush(Call& call);
  Status kill(Call& call);

 private:
  struct CachedScript : Script {
    std::string source;
  };

  /// Makes sure that the source is among the scripts.
  Status add(Call& call, const Digest& digest, std::string_view source);

  Runner& runner_;
  /// Made for the first script.
  std::optional<Sandbox> sandbox_;
  Map<std::string, CachedScript> scripts_;
  std::size_t cacheBytes_ = 0;
};

}  // namespace dictum::commands::scripting
