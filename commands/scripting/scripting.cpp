#include "commands/scripting/scripting.hpp"

#include "commands/scripting/eval/script_commands.hpp"
#include "commands/scripting/functions/function_commands.hpp"
#include "commands/scripting/functions/libraries.hpp"
#include "commands/scripting/runtime/runner.hpp"

namespace dictum::commands {

struct Scripting::Parts {
  Parts(CommandTable& table, Dispatcher& dispatcher, const ScriptHost& host)
      : runner(table, dispatcher, host),
        scripts(table, runner),
        libraries(runner, dispatcher.store().environment().random),
        functions(table, runner, libraries) {}

  scripting::Runner runner;
  scripting::ScriptCommands scripts;
  scripting::Libraries libraries;
  scripting::FunctionCommands functions;
};

Scripting::Scripting(CommandTable& table, Dispatcher& dispatcher)
    : parts_(std::make_unique<Parts>(table, dispatcher, host_)) {}

Scripting::~Scripting() = default;

std::size_t Scripting::cachedScripts() const noexcept { return parts_->scripts.size(); }

std::size_t Scripting::libraryCount() const noexcept { return parts_->libraries.all().size(); }

std::size_t Scripting::functionCount() const noexcept { return parts_->libraries.functionCount(); }

std::size_t Scripting::memoryUsage() const noexcept {
  return parts_->scripts.memoryUsage() + parts_->libraries.memoryUsage();
}

}  // namespace dictum::commands
