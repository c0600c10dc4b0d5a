#include "commands/scripting/eval/script_commands.hpp"

#include <utility>

#include "commands/scripting/eval/errors.hpp"
#include "commands/scripting/runtime/redis_library.hpp"
#include "commands/scripting/runtime/shebang.hpp"
#include "dict/check.hpp"

namespace dictum::commands::scripting {

namespace {

/// Reads a list with commas between its names. Returns the error reply, if any.
std::optional<std::string> readFlags(std::string_view list, ScriptFlags& flags) {
  for (std::size_t start = 0; !list.empty() && start <= list.size();) {
    const std::string_view name = list.substr(start, list.find(',', start) - start);
    if (!flags.add(name)) return store::concat("ERR Unexpected flag in script shebang: ", name);
    start += name.size() + 1;
  }
  return std::nullopt;
}

/// Takes the shebang off the source. Returns the error reply, if any.
std::optional<std::string> readShebang(std::string_view& source, ScriptFlags& flags) {
  constexpr std::string_view flagsOption = "flags=";
  if (source.find('\n') == std::string_view::npos) return std::string(errors::scriptShebangInvalid.text);
  const auto shebang = Shebang::parse(source);
  if (!shebang) return std::string(errors::scriptShebangUnreadable.text);
  if (shebang->engine != "lua")
    return store::concat("ERR Unexpected engine in script shebang: #!", shebang->engine);
  for (const std::string_view option : shebang->options) {
    if (!option.starts_with(flagsOption)) return store::concat("ERR Unknown lua shebang option: ", option);
    if (auto error = readFlags(option.substr(flagsOption.size()), flags)) return error;
  }
  source = shebang->body;
  return std::nullopt;
}

}  // namespace

std::optional<ScriptFlags> ScriptCommands::flagsInSource(std::string_view source) {
  ScriptFlags flags;
  return Shebang::opens(source) && !readShebang(source, flags) ? std::optional(flags) : std::nullopt;
}

std::optional<ScriptFlags> ScriptCommands::flagsOfCached(std::string_view name) {
  const auto digest = Digest::parse(name);
  const Script* script = digest ? scripts_.find(digest->view()) : nullptr;
  return script && script->declaresFlags ? std::optional(script->flags) : std::nullopt;
}

Status ScriptCommands::add(Call& call, const Digest& digest, std::string_view source, bool evictable) {
  CachedScript script{{.kind = Script::Kind::Eval,
                       .name = std::string(digest.view()),
                       .declaresFlags = Shebang::opens(source)},
                      std::string(source),
                      std::nullopt};
  if (script.declaresFlags)
    if (const auto error = readShebang(source, script.flags)) return call.error(*error);

  if (!sandbox_) {
    sandbox_.emplace(call.environment().random);
    addRedisLibrary(*sandbox_, runner_);
  }
  lua_State* lua = sandbox_->state();
  const StackScope scope(lua);
  if (!Sandbox::compile(lua, source, "@user_script"))
    return call.error("ERR Error compiling script (new function): ", textAt(lua, -1));
  script.reference = luaL_ref(lua, LUA_REGISTRYINDEX);
  if (evictable) {
    // Two at a time, so that a limit which has been lowered is reached without a pause.
    const auto most = static_cast<std::size_t>(call.environment().limits.maxEvalScripts);
    for (int evicted = 0; evicted < 2 && most != 0 && evictable_.size() >= most; ++evicted)
      evictLeastRecentlyUsed();
    script.lruPosition = evictable_.insert(evictable_.end(), script.name);
  }
  cacheBytes_ += script.bytes();
  scripts_.insert(digest.view(), std::move(script));
  return {};
}

void ScriptCommands::evictLeastRecentlyUsed() {
  const CachedScript* const script = scripts_.find(evictable_.front());
  check(script != nullptr && !runner_.current(), "a script to evict is missing, or may be running");
  luaL_unref(sandbox_->state(), LUA_REGISTRYINDEX, script->reference);
  cacheBytes_ -= script->bytes();
  scripts_.erase(evictable_.front());
  evictable_.pop_front();
  ++evictions_;
}

Status ScriptCommands::runCached(Call& call, const CachedScript& script, const Inputs& inputs,
                                 Access access) {
  if (script.lruPosition) evictable_.splice(evictable_.end(), evictable_, *script.lruPosition);
  return runner_.run(call, *sandbox_, script, inputs, access);
}

template <Access Allowed>
Status ScriptCommands::eval(Call& call) {
  const auto [source, keyCount] = call.args.read<Bytes, std::int64_t>();
  const Inputs inputs = readInputs(call.args, keyCount);
  if (call.args.failed()) return call.args.error();

  const Digest digest = Digest::of(source);
  if (const CachedScript* script = scripts_.find(digest.view()))
    return runCached(call, *script, inputs, Allowed);
  if (const Status added = add(call, digest, source, true); added.failed()) return added;
  return runCached(call, *scripts_.find(digest.view()), inputs, Allowed);
}

template <Access Allowed>
Status ScriptCommands::evalSha(Call& call) {
  const auto digest = Digest::parse(call.args.read<Bytes>());
  if (!digest) return errors::noScript;
  const Inputs inputs = readInputs(call.args, call.args.read<std::int64_t>());
  if (call.args.failed()) return call.args.error();

  const CachedScript* script = scripts_.find(digest->view());
  if (!script) return errors::noScript;
  return runCached(call, *script, inputs, Allowed);
}

Status ScriptCommands::load(Call& call) {
  const auto source = call.args.read<Bytes>();
  const Digest digest = Digest::of(source);
  if (CachedScript* cached = scripts_.find(digest.view()); !cached) {
    if (const Status added = add(call, digest, source, false); added.failed()) return added;
  } else if (const auto position = std::exchange(cached->lruPosition, std::nullopt)) {
    evictable_.erase(*position);
  }
  return call.reply.bulk(digest.view());
}

Status ScriptCommands::exists(Call& call) {
  call.reply.array(call.args.remaining());
  for (const Bytes name : call.args.rest().words()) {
    const auto digest = Digest::parse(name);
    call.reply.integer(digest && scripts_.contains(digest->view()));
  }
  return {};
}

Status ScriptCommands::show(Call& call) {
  const auto digest = Digest::parse(call.args.read<Bytes>());
  const CachedScript* script = digest ? scripts_.find(digest->view()) : nullptr;
  if (!script) return errors::noScriptToShow;
  return call.reply.bulk(script->source);
}

Status ScriptCommands::flush(Call& call) {
  if (!call.args.accept("async")) call.args.accept("sync");
  if (!call.args.done()) return errors::scriptFlushOption;
  scripts_.clear();
  evictable_.clear();
  cacheBytes_ = 0;
  sandbox_.reset();
  return call.reply.ok();
}

Status ScriptCommands::kill(Call& call) {
  const Status killed = runner_.kill(Script::Kind::Eval);
  return killed.failed() ? killed : call.reply.ok();
}

ScriptCommands::ScriptCommands(CommandTable& table, Runner& runner) : runner_(runner) {
  static constexpr std::uint32_t writing = NoScript | WhileStale | MayReplicate;
  static constexpr std::uint32_t reading = NoScript | WhileStale | ReadOnly;
  static constexpr KeyPositions keys = noKeys.withCountAt(2);
  static constexpr Command rows[] = {
      {"eval", method<&ScriptCommands::eval<Access::ReadWrite>>, Arity{-3}, writing | RunsScript, keys,
       "script numkeys [key [key ...]] [arg [arg ...]]",
       "Runs a Lua script with nothing in between, and caches it."},
      {"evalsha", method<&ScriptCommands::evalSha<Access::ReadWrite>>, Arity{-3}, writing | RunsScript, keys,
       "sha1 numkeys [key [key ...]] [arg [arg ...]]", "Runs the cached script that has this SHA-1 digest."},
      {"eval_ro", method<&ScriptCommands::eval<Access::ReadOnly>>, Arity{-3}, reading | RunsScript, keys,
       "script numkeys [key [key ...]] [arg [arg ...]]", "Runs a Lua script that may not write."},
      {"evalsha_ro", method<&ScriptCommands::evalSha<Access::ReadOnly>>, Arity{-3}, reading | RunsScript,
       keys, "sha1 numkeys [key [key ...]] [arg [arg ...]]", "Runs a cached script that may not write."},
      {"script", nullptr, Arity{-2}, NoFlags, noKeys, "", "Manages the cached scripts."},
      {"script|exists", method<&ScriptCommands::exists>, Arity{-3}, NoScript, noKeys, "sha1 [sha1 ...]",
       "Tells for each digest whether its script is cached."},
      {"script|flush", method<&ScriptCommands::flush>, Arity{-2}, NoScript, noKeys, "[ASYNC|SYNC]",
       "Forgets all scripts."},
      {"script|kill", method<&ScriptCommands::kill>, Arity{2}, NoScript | WhileBusy, noKeys, "",
       "Stops the script that is taking too long, unless it has written."},
      {"script|load", method<&ScriptCommands::load>, Arity{3}, NoScript | WhileStale, noKeys, "script",
       "Compiles and caches a script, and returns its digest."},
      {"script|show", method<&ScriptCommands::show>, Arity{3}, NoScript | WhileStale, noKeys, "sha1",
       "Returns the source of a cached script."},
  };
  table.add(Group::Scripting, rows, this);
}

}  // namespace dictum::commands::scripting
