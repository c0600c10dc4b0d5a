#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <string_view>

#include "commands/scripting/lua/stack.hpp"
#include "store/keyspace/environment.hpp"

namespace dictum::commands::scripting {

/// Decides how long Lua code may go on.
class Watchdog {
 public:
  virtual ~Watchdog() = default;

  /// Asked every so often while the code runs. Returns the error reply that stops it, or nothing.
  virtual std::optional<std::string_view> interruption() = 0;
};

/// An error that Lua code did not catch.
struct Failure {
  /// Starts with a code, such as ERR.
  std::string error;
  /// Such as `@user_script:3`; empty if unknown.
  std::string place;
  /// It came from a command, which has counted it in the error statistics.
  bool counted = false;
};

/// A Lua state in which code reaches nothing outside, can always be stopped, and leaves nothing behind that
/// other code could see.
class Sandbox {
 public:
  /// The generator of POSIX's `lrand48`, so that a seed gives the numbers that it gives in Redis.
  using Generator = std::linear_congruential_engine<std::uint64_t, 0x5DEECE66D, 0xB, std::uint64_t{1} << 48>;

  /// The stack index of the real table of globals, which only C++ may write to.
  static constexpr int globals = 1;

  explicit Sandbox(store::Random& seeds);
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox() = default;

  /// The owner of a state, or of one of its coroutines.
  static Sandbox& of(lua_State* lua) noexcept;

  lua_State* state() const noexcept { return state_.get(); }
  std::size_t memoryUsage() const noexcept { return used_; }

  /// Pops a table, and makes it a read-only global.
  void addLibrary(const char* name) const;
  /// Pops a table, from which globals are read from now on.
  void showGlobals() const;

  /// Pushes source text as a function, or else an error message. It never takes the text for bytecode.
  static bool compile(lua_State* lua, std::string_view source, const char* name);

  /// Calls the function below the arguments, and leaves one value in their place.
  std::optional<Failure> call(int arguments, Watchdog& watchdog);

  // These are for library functions.

  /// Counts work that the interpreter does not see, as so many instructions. Raises an error if the code is
  /// to stop.
  void charge(lua_State* lua, int instructions) {
    untilNextCheck_ -= instructions;
    if (untilNextCheck_ <= 0) [[unlikely]]
      askWatchdog(lua);
  }
  bool stopping() const noexcept { return interruption_.has_value(); }
  /// The code may have changed a setting of the collector or of `cjson`. They are restored when it ends.
  void noteSettingsChange() noexcept { settingsChanged_ = true; }
  /// Each call starts with a seed of its own.
  std::int32_t nextRandom();
  void seedRandom(std::uint32_t seed) { generator_.emplace(std::uint64_t{seed} << 16 | 0x330E); }

 private:
  static void* allocate(void* sandbox, void* block, std::size_t size, std::size_t newSize) noexcept;
  static int handleError(lua_State* lua);
  void askWatchdog(lua_State* lua);
  static void checkEvery(lua_State* lua, int instructions);
  Failure describeFailure();
  void cleanUp(std::size_t usedBefore);

  store::Random& seeds_;
  std::optional<Generator> generator_;
  Watchdog* watchdog_ = nullptr;
  std::optional<std::string_view> interruption_;
  /// What may still be charged before the watchdog is asked.
  int untilNextCheck_ = 0;
  bool settingsChanged_ = false;
  std::string errorPlace_;
  std::size_t used_ = 0;
  std::size_t limit_ = SIZE_MAX;
  std::unique_ptr<lua_State, void (*)(lua_State*)> state_;
};

}  // namespace dictum::commands::scripting
