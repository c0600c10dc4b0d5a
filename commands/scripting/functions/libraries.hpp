#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "commands/scripting/functions/library.hpp"
#include "commands/scripting/functions/loader.hpp"
#include "dict/map.hpp"

namespace dictum::commands::scripting {

/// The loaded libraries.
///
/// Invariants:
/// - Function names that are equal but for letter case belong to one library.
/// - `owners_` has exactly the lower-case names of the functions in `libraries_`.
class Libraries {
 public:
  using ByName = std::map<std::string, Library, std::less<>>;

  /// What became of a library's code: its name if it was added, or else the error reply.
  struct Outcome {
    bool added;
    std::string text;
  };

  /// What becomes of the libraries that are there when others come.
  enum class Policy : std::uint8_t { Append, Replace, Flush };

  Libraries(Runner& runner, store::Random& seeds) noexcept : runner_(runner), seeds_(seeds) {}

  /// Loads code that starts with `#!lua name=...`. If that fails, nothing has changed.
  [[nodiscard]] Outcome add(std::string_view code, bool replace, Origin origin);
  /// Loads all or none. Returns the error reply if it is none.
  [[nodiscard]] std::optional<std::string> addAll(std::span<const std::string> sources, Policy policy,
                                                  Origin origin);
  /// Returns false if there is no such library.
  bool remove(std::string_view name);
  void clear();

  const ByName& all() const noexcept { return libraries_; }
  std::vector<std::string> sources() const;
  /// By name in any letter case. Of several such functions, it gives the one that is spelt exactly so, or
  /// else the first in byte order.
  const Function* findFunction(std::string_view name);
  std::size_t functionCount() const noexcept;

  /// Where the functions live. There is none until a library has been loaded.
  Sandbox& sandbox() noexcept { return loader_->sandbox(); }
  std::size_t memoryUsage() const noexcept { return loader_ ? loader_->memoryUsage() : 0; }
  /// What the libraries take outside Lua.
  std::size_t cacheBytes() const noexcept;

 private:
  /// Runs the code and puts its library among the `staged`, which the caller must commit or discard. No
  /// library of those that are `taken` may have its name.
  Outcome stage(std::string_view code, ByName& staged, const ByName& taken, Origin origin);
  /// The error reply, unless the staged libraries conflict neither with each other nor with those that stay.
  std::optional<std::string> findConflict(const ByName& staged, Policy policy) const;
  void commit(ByName& staged);
  void discard(const ByName& staged);

  Runner& runner_;
  store::Random& seeds_;
  std::optional<Loader> loader_;
  ByName libraries_;
  struct Owner {
    const Library* library;
    const Function* firstSpelling;
  };
  Map<std::string, Owner> owners_;
  /// Kept so that a look-up allocates nothing.
  std::string lowered_;
};

}  // namespace dictum::commands::scripting
