#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <optional>
#include <string>

#include "commands/scripting/runtime/digest.hpp"
#include "commands/scripting/runtime/runner.hpp"
#include "dict/map.hpp"

namespace dictum::commands::scripting {

/// EVAL, EVALSHA and SCRIPT, and the scripts that they have compiled.
/// `max-eval-scripts` limits those that only EVAL has sent, as an application may send a new one each time.
///
/// Invariant: `evictable_` names exactly the scripts that have a `lruPosition`.
class ScriptCommands {
 public:
  ScriptCommands(CommandTable& table, Runner& runner);

  std::size_t size() const noexcept { return scripts_.size(); }
  std::size_t memoryUsage() const noexcept { return sandbox_ ? sandbox_->memoryUsage() : 0; }

  /// What the cached scripts take outside Lua.
  std::size_t cacheBytes() const noexcept { return cacheBytes_; }

  std::uint64_t evictions() const noexcept { return evictions_; }
  void resetEvictions() noexcept { evictions_ = 0; }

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
    std::size_t bytes() const noexcept { return sizeof *this + 2 * name.size() + source.size(); }

    std::string source;
    /// None if SCRIPT LOAD has sent it.
    std::optional<std::list<std::string>::iterator> lruPosition;
  };

  /// Compiles a script that is not cached yet, and caches it as evictable or not.
  Status add(Call& call, const Digest& digest, std::string_view source, bool evictable);
  void evictLeastRecentlyUsed();
  Status runCached(Call& call, const CachedScript& script, const Inputs& inputs, Access access);

  Runner& runner_;
  /// Made for the first script.
  std::optional<Sandbox> sandbox_;
  Map<std::string, CachedScript> scripts_;
  /// Digests, the least recently used first.
  std::list<std::string> evictable_;
  std::size_t cacheBytes_ = 0;
  std::uint64_t evictions_ = 0;
};

}  // namespace dictum::commands::scripting
