#include "commands/scripting/functions/function_commands.hpp"

#include <optional>
#include <vector>

#include "commands/keys/errors.hpp"
#include "commands/scripting/functions/errors.hpp"
#include "commands/scripting/runtime/errors.hpp"
#include "store/rdb/payload.hpp"
#include "store/text/glob.hpp"

namespace dictum::commands::scripting {

namespace {

constexpr std::string_view engineName = "LUA";

/// Libraries are data like keys: a change to them counts towards a save, and leaves as an effect.
void countChange(const Call& call) { ++call.environment().counters.changes; }

Origin originOf(const Call& call) { return call.environment().replaying ? Origin::Server : Origin::Client; }

void describeFunction(protocol::Reply& reply, const Function& function) {
  reply.map(3);
  reply.bulk("name");
  reply.bulk(function.name);
  reply.bulk("description");
  reply.bulkOrNull(function.description);
  reply.bulk("flags");
  const auto flags = function.flags.names();
  reply.set(flags.size());
  for (const std::string_view flag : flags) reply.status(flag);
}

void describeLibrary(protocol::Reply& reply, std::string_view name, const Library& library, bool withCode) {
  reply.map(withCode ? 4 : 3);
  reply.bulk("library_name");
  reply.bulk(name);
  reply.bulk("engine");
  reply.bulk(engineName);
  reply.bulk("functions");
  reply.array(library.functions.size());
  for (const auto& [key, function] : library.functions) describeFunction(reply, function);
  if (!withCode) return;
  reply.bulk("library_code");
  reply.bulk(library.code);
}

void describeRun(protocol::Reply& reply, const Runner::Run& run, store::Millis elapsed) {
  reply.map(3);
  reply.bulk("name");
  reply.bulk(run.script.name);
  reply.bulk("command");
  reply.bulks(run.command);
  reply.bulk("duration_ms");
  reply.integer(elapsed);
}

Libraries::Policy readPolicy(Arguments& args) {
  if (args.accept("flush")) return Libraries::Policy::Flush;
  if (args.accept("replace")) return Libraries::Policy::Replace;
  if (!args.done() && !args.accept("append")) args.fail(errors::restorePolicyUnknown);
  return Libraries::Policy::Append;
}

Error errorFor(store::rdb::RestoredLibraries::Fault fault) {
  using enum store::rdb::RestoredLibraries::Fault;
  if (fault == NoLibrary) return errors::librariesOfOtherType;
  return fault == Prerelease ? errors::librariesPrerelease : errors::librariesDamaged;
}

}  // namespace

template <Access Allowed>
Status FunctionCommands::fcall(Call& call) {
  const Function* function = libraries_.findFunction(call.args.read<Bytes>());
  if (!function) return errors::functionNotFound;
  const Inputs inputs =
      readInputs(call.args, call.args.readWith(store::parseInteger, errors::functionKeyCountInvalid));
  if (call.args.failed()) return call.args.error();
  return runner_.run(call, libraries_.sandbox(), *function, inputs, Allowed);
}

Status FunctionCommands::load(Call& call) {
  bool replace = false;
  while (call.args.accept("replace", 1)) replace = true;
  if (call.args.remaining() > 1) return call.error("ERR Unknown option given: ", call.args.peek());

  const auto outcome = libraries_.add(call.args.read<Bytes>(), replace, originOf(call));
  if (!outcome.added) return call.error(outcome.text);
  countChange(call);
  return call.reply.bulk(outcome.text);
}

Status FunctionCommands::remove(Call& call) {
  if (!libraries_.remove(call.args.read<Bytes>())) return errors::libraryNotFound;
  countChange(call);
  return call.reply.ok();
}

Status FunctionCommands::flush(Call& call) {
  if (call.args.remaining() > 1) return call.misusedSubcommand();
  if (!call.args.done() && !call.args.accept("async") && !call.args.accept("sync"))
    return errors::functionFlushOption;
  libraries_.clear();
  countChange(call);
  return call.reply.ok();
}

Status FunctionCommands::dump(Call& call) const {
  return call.reply.bulk(store::rdb::dumpLibraries(libraries_.sources()).view());
}

Status FunctionCommands::restore(Call& call) {
  if (call.args.remaining() > 2) return call.misusedSubcommand();
  const auto payload = call.args.read<Bytes>();
  const Libraries::Policy policy = readPolicy(call.args);
  if (call.args.failed()) return call.args.error();

  const auto body = store::rdb::bodyOf(payload);
  if (!body) return errors::payloadUnsealed;
  const auto [sources, fault] = store::rdb::restoreLibraries(*body);
  if (fault) return errorFor(*fault);
  if (const auto error = libraries_.addAll(sources, policy, originOf(call))) return call.error(*error);
  countChange(call);
  if (call.replicating()) {
    // The payload may be of a version that only some servers read.
    const auto portable = store::rdb::dumpLibraries(sources);
    const Words request = call.args.request().words();
    std::vector<Bytes> effect(request.begin(), request.end());
    effect[2] = portable.view();
    call.replicate(effect);
  }
  return call.reply.ok();
}

Status FunctionCommands::list(Call& call) const {
  bool withCode = false;
  std::optional<Bytes> pattern;
  while (!call.args.done()) {
    if (!withCode && call.args.accept("withcode")) {
      withCode = true;
    } else if (!pattern && call.args.accept("libraryname")) {
      if (call.args.done()) return errors::libraryPatternMissing;
      pattern = call.args.read<Bytes>();
    } else {
      return call.error("ERR Unknown argument ", call.args.peek());
    }
  }

  const auto start = call.reply.mark();
  std::size_t count = 0;
  for (const auto& [name, library] : libraries_.all()) {
    if (pattern && !store::globMatches(*pattern, name, store::LetterCase::Ignored)) continue;
    describeLibrary(call.reply, name, library, withCode);
    ++count;
  }
  return call.reply.arrayFrom(start, count);
}

Status FunctionCommands::stats(Call& call) const {
  const auto& run = runner_.current();
  if (run && run->script.kind == Script::Kind::Eval) return errors::scriptBusy;

  protocol::Reply& reply = call.reply;
  reply.map(2);
  reply.bulk("running_script");
  if (run)
    describeRun(reply, *run, runner_.elapsed());
  else
    reply.null();
  reply.bulk("engines");
  reply.map(1);
  reply.bulk(engineName);
  reply.map(2);
  reply.bulk("libraries_count");
  reply.integer(libraries_.all().size());
  reply.bulk("functions_count");
  return reply.integer(libraries_.functionCount());
}

Status FunctionCommands::kill(Call& call) {
  const Status killed = runner_.kill(Script::Kind::Function);
  return killed.failed() ? killed : call.reply.ok();
}

FunctionCommands::FunctionCommands(CommandTable& table, Runner& runner, Libraries& libraries)
    : runner_(runner), libraries_(libraries) {
  static constexpr KeyPositions keys = noKeys.withCountAt(2);
  static constexpr std::string_view callSyntax = "function numkeys [key [key ...]] [arg [arg ...]]";
  static constexpr Command rows[] = {
      {"fcall", method<&FunctionCommands::fcall<Access::ReadWrite>>, Arity{-3},
       NoScript | WhileStale | MayReplicate | RunsScript, keys, callSyntax,
       "Runs a library's function with nothing in between."},
      {"fcall_ro", method<&FunctionCommands::fcall<Access::ReadOnly>>, Arity{-3},
       NoScript | WhileStale | ReadOnly | RunsScript, keys, callSyntax,
       "Runs a function that has the flag no-writes."},
      {"function", nullptr, Arity{-2}, NoFlags, noKeys, "", "Manages libraries of Lua functions."},
      {"function|delete", method<&FunctionCommands::remove>, Arity{3}, Write | NoScript, noKeys,
       "library-name", "Removes a library with its functions."},
      {"function|dump", method<&FunctionCommands::dump>, Arity{2}, NoScript, noKeys, "",
       "Returns all libraries as a payload for FUNCTION RESTORE."},
      {"function|flush", method<&FunctionCommands::flush>, Arity{-2}, Write | NoScript, noKeys,
       "[ASYNC|SYNC]", "Removes all libraries."},
      {"function|kill", method<&FunctionCommands::kill>, Arity{2}, NoScript | WhileBusy, noKeys, "",
       "Stops the function that is taking too long, unless it has written."},
      {"function|list", method<&FunctionCommands::list>, Arity{-2}, NoScript, noKeys,
       "[LIBRARYNAME pattern] [WITHCODE]", "Describes the libraries and their functions."},
      {"function|load", method<&FunctionCommands::load>, Arity{-3}, Write | Grows | NoScript, noKeys,
       "[REPLACE] function-code", "Adds a library, and returns its name."},
      {"function|restore", method<&FunctionCommands::restore>, Arity{-3}, Write | Grows | NoScript, noKeys,
       "serialized-value [FLUSH|APPEND|REPLACE]", "Adds all the libraries of a payload, or none."},
      {"function|stats", method<&FunctionCommands::stats>, Arity{2}, NoScript | WhileBusy, noKeys, "",
       "Describes the function that is running, and counts libraries and functions."},
  };
  table.add(Group::Scripting, rows, this);
}

}  // namespace dictum::commands::scripting
