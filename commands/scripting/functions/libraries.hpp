#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "commands/scripting/functions/library.hpp"
#include "commands/scripting/functions/loader.hpp"
#include "dict/map.hpp"

namespace dictum::commands::scripting {

/// The loaded libraries. No two of their functions have one name.
class Libraries {
 public:
  using ByName = std::map<std::string, Library, std::less<>>;

  /// What became of a library's code: its name if it was added, or else the error reply.
  struct Outcome {
    bool added;
    std::string text;
  };

  Libraries(Runner& runner, store::Random& seeds) noexcept : runner_(runner), seeds_(seeds) {}

  /// Loads code that starts with `#!lua name=...`. If that fails, nothing has changed.
  [[nodiscard]] Outcome add(std::string_view code, bool replace);
  /// Returns false if there is no such library.
  bool remove(std::string_view name);
  void clear();

  const ByName& all() const noexcept { return libraries_; }
  /// By name in any letter case.
  const Function* findFunction(std::string_view name);
  std::size_t functionCount() const noexcept { return functions_.size(); }

  /// Where the functions live. There is none until a library has been loaded.
  Sandbox& sandbox() noexcept { return loader_->sandbox(); }
  std::size_t memoryUsage() const noexcept { return loader_ ? loader_->memoryUsage() : 0; }

 private:
  /// The error reply, unless the library's functions may join those of all libraries with other names.
  std::optional<std::string> checkFunctions(const std::string& name, const Library& library) const;

  Runner& runner_;
  store::Random& seeds_;
  std::optional<Loader> loader_;
  ByName libraries_;
  Map<std::string_view, const Function*> functions_;
  /// Kept so that a look-up allocates nothing.
  std::string lowered_;
};

}  // namespace dictum::commands::scripting
