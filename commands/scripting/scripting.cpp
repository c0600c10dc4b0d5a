#include "commands/scripting/scripting.hpp"

#include <cstdint>
#include <optional>
#include <string_view>

#include "commands/scripting/eval/script_commands.hpp"
#include "commands/scripting/functions/function_commands.hpp"
#include "commands/scripting/functions/libraries.hpp"
#include "commands/scripting/runtime/runner.hpp"

namespace dictum::commands {

struct Scripting::Parts {
  Parts(CommandTable& table, Dispatcher& dispatcher, const ScriptHost& host)
      : random(dispatcher.store().environment().random),
        runner(table, dispatcher, host),
        scripts(table, runner),
        libraries(runner, random),
        functions(table, runner, libraries) {
    dispatcher.gate().setFlagsOf([this](const Request& request) { return flagsOf(request); });
    dispatcher.gate().setDeclaresWrites([this](const Request& request) {
      const auto declared = declaredFlags(request);
      return declared && !declared->noWrites();
    });
  }

  /// A script that promises not to write has no effects, so a pause of writes lets it run.
  std::uint32_t flagsOf(const Request& request) {
    const auto declared = declaredFlags(request);
    return declared && declared->noWrites() ? request.command->flags & ~MayReplicate : request.command->flags;
  }

  /// Nothing unless the request is EVAL, EVALSHA or FCALL.
  std::optional<scripting::ScriptFlags> declaredFlags(const Request& request) {
    if (!request.command->has(RunsScript) || !request.command->has(MayReplicate)) return std::nullopt;
    const std::string_view command = request.command->name;
    const std::string_view script = request.words[1].bytes;
    if (command == "eval") return scripting::ScriptCommands::flagsInSource(script);
    if (command == "evalsha") return scripts.flagsOfCached(script);
    const scripting::Function* function = libraries.findFunction(script);
    return function ? std::optional(function->flags) : std::nullopt;
  }

  store::Random& random;
  scripting::Runner runner;
  scripting::ScriptCommands scripts;
  scripting::Libraries libraries;
  scripting::FunctionCommands functions;
};

Scripting::Scripting(CommandTable& table, Dispatcher& dispatcher)
    : parts_(std::make_unique<Parts>(table, dispatcher, host_)) {}

Scripting::~Scripting() = default;

std::vector<std::string> Scripting::librarySources() const { return parts_->libraries.sources(); }

std::optional<std::string> Scripting::replaceLibraries(std::span<const std::string> sources) {
  return parts_->libraries.addAll(sources, scripting::Libraries::Policy::Flush, scripting::Origin::Server);
}

std::optional<std::string> Scripting::checkLibraries(std::span<const std::string> sources) {
  scripting::Libraries trial(parts_->runner, parts_->random);
  return trial.addAll(sources, scripting::Libraries::Policy::Flush, scripting::Origin::Server);
}

std::size_t Scripting::cachedScripts() const noexcept { return parts_->scripts.size(); }

std::uint64_t Scripting::evictedScripts() const noexcept { return parts_->scripts.evictions(); }

void Scripting::resetEvictedScripts() noexcept { parts_->scripts.resetEvictions(); }

std::size_t Scripting::libraryCount() const noexcept { return parts_->libraries.all().size(); }

std::size_t Scripting::functionCount() const noexcept { return parts_->libraries.functionCount(); }

std::size_t Scripting::memoryUsage() const noexcept {
  return parts_->scripts.memoryUsage() + parts_->libraries.memoryUsage();
}

Scripting::Memory Scripting::memory() const noexcept {
  return {.evalVm = parts_->scripts.memoryUsage(),
          .functionsVm = parts_->libraries.memoryUsage(),
          .evalCache = parts_->scripts.cacheBytes(),
          .functionsCache = parts_->libraries.cacheBytes()};
}

}  // namespace dictum::commands
