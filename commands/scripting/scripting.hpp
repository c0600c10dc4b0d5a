#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "commands/scripting/runtime/host.hpp"

namespace dictum::commands {

class CommandTable;
class Dispatcher;

/// Lua scripts and functions, with their commands.
class Scripting {
 public:
  Scripting(CommandTable& table, Dispatcher& dispatcher);
  ~Scripting();

  ScriptHost& host() noexcept { return host_; }

  /// The code of each library of functions.
  std::vector<std::string> librarySources() const;
  /// Makes these the only libraries, which counts as no change. If one is refused, the old ones stay and the
  /// result is the error's text. No script may be running.
  [[nodiscard]] std::optional<std::string> replaceLibraries(std::span<const std::string> sources);
  /// The error that `replaceLibraries` would give for these, if any. It changes nothing.
  [[nodiscard]] std::optional<std::string> checkLibraries(std::span<const std::string> sources);

  std::size_t cachedScripts() const noexcept;
  /// How many scripts of EVAL have had to make room for newer ones.
  std::uint64_t evictedScripts() const noexcept;
  void resetEvictedScripts() noexcept;
  std::size_t libraryCount() const noexcept;
  std::size_t functionCount() const noexcept;
  /// The bytes that Lua holds.
  std::size_t memoryUsage() const noexcept;

  /// In bytes.
  struct Memory {
    /// What Lua holds for scripts, and for functions.
    std::size_t evalVm;
    std::size_t functionsVm;
    /// What is kept outside Lua for them, such as their sources.
    std::size_t evalCache;
    std::size_t functionsCache;
  };
  Memory memory() const noexcept;

 private:
  struct Parts;

  ScriptHost host_;
  std::unique_ptr<Parts> parts_;
};

}  // namespace dictum::commands
