#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "commands/core/dispatcher.hpp"
#include "commands/scripting/lua/sandbox.hpp"
#include "commands/scripting/runtime/host.hpp"
#include "commands/scripting/runtime/script.hpp"
#include "protocol/double_text.hpp"

namespace dictum::commands::scripting {

/// What a client passes to a script.
struct Inputs {
  Words keys;
  Words arguments;
};

/// Splits the rest of a request, or makes it fail.
Inputs readInputs(Arguments& args, std::int64_t keyCount);

enum class Access : std::uint8_t { ReadWrite, ReadOnly };

/// Runs scripts and functions, one at a time, and the commands that they call.
class Runner final : Watchdog {
 public:
  /// The script that is running.
  struct Run {
    const Script& script;
    const Client& caller;
    Words request;
    store::Millis started;
    bool readOnly;
    bool wrote = false;
    bool killed = false;
    /// On a cluster node: that of the keys declared, or else of the first that is used.
    std::optional<store::HashSlot> slot;
    /// A copy of the request, made before others are served, since that may move the original.
    std::vector<std::string> command;
  };

  Runner(const CommandTable& table, Dispatcher& dispatcher, const ScriptHost& host) noexcept
      : table_(table), dispatcher_(dispatcher), host_(host) {}

  /// Runs a script of the sandbox, and replies with its result.
  Status run(Call& call, Sandbox& sandbox, const Script& script, const Inputs& inputs, Access access);

  /// Other clients see one only when it is past the threshold.
  const std::optional<Run>& current() const noexcept { return run_; }
  store::Millis elapsed() const noexcept { return readClock() - run_->started; }
  /// Has the running script stop, if it is of that kind and has not written.
  Status kill(Script::Kind kind);

  store::Millis readClock() const noexcept;
  const ScriptHost& host() const noexcept { return host_; }

  // The running script asks for these.

  /// Runs the command that the Lua arguments spell, which uses them up, and pushes its reply. Returns false
  /// if that is an error.
  bool callCommand(lua_State* lua);
  /// Whether ACL rules allow the caller the request that the Lua arguments spell. Raises an error if it is
  /// none.
  bool callerMayRun(lua_State* lua);
  void setVersion(protocol::Version version) noexcept { client_.version = version; }
  void setAudience(Audience audience) noexcept { dispatcher_.effects().restrictTo(audience); }

 private:
  std::optional<std::string_view> interruption() override;
  void becomeBusy();
  void finishRun();
  Status readWords(lua_State* lua);
  Status admit(const Request& request);

  const CommandTable& table_;
  Dispatcher& dispatcher_;
  const ScriptHost& host_;
  std::optional<Run> run_;
  Client client_;
  /// The words of the command being called, and the text of those that were numbers.
  std::vector<std::string_view> words_;
  std::vector<protocol::DoubleText> numbers_;
};

}  // namespace dictum::commands::scripting
