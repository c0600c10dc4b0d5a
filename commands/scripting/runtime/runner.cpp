#include "commands/scripting/runtime/runner.hpp"

#include <chrono>

#include "commands/scripting/runtime/conversions.hpp"
#include "commands/scripting/runtime/errors.hpp"

namespace dictum::commands::scripting {

namespace {

constexpr int warningLevel = 3;

void pushList(lua_State* lua, Words words) {
  lua_createtable(lua, static_cast<int>(words.size()), 0);
  int index = 0;
  for (const std::string_view word : words) {
    pushText(lua, word);
    lua_rawseti(lua, -2, ++index);
  }
}

/// A function takes its inputs as arguments, and a script finds them in globals. Returns how many it pushed.
int passInputs(lua_State* lua, Script::Kind kind, const Inputs& inputs) {
  if (kind == Script::Kind::Function) {
    pushList(lua, inputs.keys);
    pushList(lua, inputs.arguments);
    return 2;
  }
  for (const auto& [name, words] :
       {std::pair{std::string_view("KEYS"), inputs.keys}, {"ARGV", inputs.arguments}}) {
    pushText(lua, name);
    pushList(lua, words);
    lua_rawset(lua, Sandbox::globals);
  }
  return 0;
}

/// A script with a shebang is refused at its start, like a command of these flags, or else not at all.
std::uint32_t commandFlagsOf(const Script& script) {
  std::uint32_t flags = WhileLoading;
  if (!script.declaresFlags) return flags;
  if (!script.flags.noWrites()) flags |= script.flags.allowOom() ? Write : Write | Grows;
  return script.flags.allowStale() ? flags | WhileStale : flags;
}

/// A script without keys takes the slot of the transaction that it is in.
std::optional<store::HashSlot> declaredSlot(const Call& call, const Inputs& inputs) {
  if (!inputs.keys.empty()) return store::hashSlotOf(inputs.keys.front());
  return call.mayBlock() ? std::nullopt : call.client.transactionSlot;
}

Error busyError(Script::Kind kind) {
  return kind == Script::Kind::Eval ? errors::scriptBusy : errors::functionBusy;
}

}  // namespace

Inputs readInputs(Arguments& args, std::int64_t keyCount) {
  if (keyCount < 0) args.fail(errors::scriptKeyCountNegative);
  if (static_cast<std::size_t>(keyCount) > args.remaining()) args.fail(errors::keyCountTooLarge);
  const Words keys = args.take(keyCount).words();
  return {keys, args.rest().words()};
}

Status Runner::run(Call& call, Sandbox& sandbox, const Script& script, const Inputs& inputs, Access access) {
  const bool readOnly = access == Access::ReadOnly;
  if (call.client.routed && script.flags.noCluster()) return errors::scriptNotForCluster;
  if (readOnly && script.declaresFlags && !script.flags.noWrites()) return errors::scriptMayWrite;
  if (const Status clear = dispatcher_.gate().admitScript(commandFlagsOf(script)); clear.failed())
    return clear;
  run_.emplace(script, call.client, call.args.request().words(), call.now(),
               readOnly || script.flags.noWrites());
  if (call.client.routed) run_->slot = declaredSlot(call, inputs);
  client_.database = &call.db;
  client_.version = protocol::Version::Resp2;
  // The gate asks about the caller, but a command may look at its own client's rights, as SORT does.
  client_.login = call.client.login;
  if (client_.login != Client::Login::In) client_.user = call.client.user;

  lua_State* lua = sandbox.state();
  lua_rawgeti(lua, LUA_REGISTRYINDEX, script.reference);
  const auto failure = sandbox.call(passInputs(lua, script.kind, inputs), *this);
  finishRun();
  if (!failure) return replyWithResult(call, lua, client_.version);

  lua_pop(lua, 1);
  const std::string origin =
      failure->place.empty() ? "" : store::concat(" script: ", script.name, ", on ", failure->place, '.');
  return replyWithError(call, failure->error + origin, failure->counted);
}

void Runner::finishRun() {
  constexpr std::size_t largestKeptBuffer = std::size_t{64} << 10;
  if (client_.output.capacity() > largestKeptBuffer) client_.output = {};
  setAudience(Audience::All);
  dispatcher_.gate().setBusy(std::nullopt);
  run_.reset();
}

store::Millis Runner::readClock() const noexcept {
  return std::chrono::duration_cast<std::chrono::milliseconds>(dispatcher_.clock().now()).count();
}

std::optional<std::string_view> Runner::interruption() {
  if (dispatcher_.store().environment().replaying) return std::nullopt;
  if (!dispatcher_.gate().busy()) {
    if (host_.busyThresholdMillis == 0 || elapsed() < host_.busyThresholdMillis) return std::nullopt;
    becomeBusy();
  }
  const bool serverGoesOn = host_.serveOthers();
  if (serverGoesOn && !run_->killed) return std::nullopt;
  host_.log(warningLevel, store::concat("Stopped the script ", run_->script.name));
  return errors::scriptKilled.text;
}

void Runner::becomeBusy() {
  const Script& script = run_->script;
  run_->command.assign(run_->request.begin(), run_->request.end());
  dispatcher_.gate().setBusy(busyError(script.kind));
  host_.log(warningLevel,
            store::concat("The script ", script.name, " is still running after ", elapsed(), " ms. ",
                          script.kind == Script::Kind::Eval ? "SCRIPT" : "FUNCTION", " KILL may stop it."));
}

Status Runner::kill(Script::Kind kind) {
  if (!run_) return errors::scriptNotBusy;
  if (run_->wrote) return errors::scriptUnkillable;
  if (run_->script.kind != kind) return busyError(run_->script.kind);
  run_->killed = true;
  return {};
}

Status Runner::readWords(lua_State* lua) {
  const int count = lua_gettop(lua);
  if (count == 0) return errors::scriptCallEmpty;
  words_.clear();
  numbers_.clear();
  numbers_.reserve(count);
  for (int argument = 1; argument <= count; ++argument) {
    const int type = lua_type(lua, argument);
    if (type == LUA_TSTRING)
      words_.push_back(textAt(lua, argument));
    else if (type == LUA_TNUMBER)
      // Lua's own text of a number has only 14 digits. Adding zero takes the sign off a zero.
      words_.push_back(numbers_.emplace_back(lua_tonumber(lua, argument) + 0.0).view());
    else
      return errors::scriptCallArgumentType;
  }
  return {};
}

bool Runner::callerMayRun(lua_State* lua) {
  if (const Status read = readWords(lua); read.failed()) raiseErrorReply(lua, read.error());
  const Request request{table_.resolve(words_), Names(words_)};
  if (!request.command) raiseErrorReply(lua, "ERR Invalid command passed to redis.acl_check_cmd()");
  if (!request.command->arity.admits(words_.size()))
    raiseErrorReply(lua, "ERR Wrong number of args for redis.acl_check_cmd()");
  return client_.login == Client::Login::In ||
         !client_.user->check(request, {client_.database->index(), dispatcher_.store().databaseCount()});
}

Status Runner::admit(const Request& request) {
  const bool underWay = run_->wrote || run_->script.declaresFlags;
  const bool crossesSlots = !run_->script.declaresFlags || run_->script.flags.allowCrossSlotKeys();
  return dispatcher_.gate().admitFromScript({run_->caller, client_.database->index(), run_->readOnly,
                                             underWay, crossesSlots ? nullptr : &run_->slot},
                                            request);
}

bool Runner::callCommand(lua_State* lua) {
  // This also keeps a script that has been killed from writing on its way out.
  Sandbox::of(lua).charge(lua, 1000);
  const Status read = readWords(lua);
  const Registered* command = read.failed() ? nullptr : table_.resolve(words_);
  const Request request{command, Names(words_)};
  if (const Status admitted = read.failed() ? read : admit(request); admitted.failed()) [[unlikely]] {
    if (command) ++command->counters.rejected;
    pushErrorReply(lua, admitted.error());
    return false;
  }

  run_->wrote = run_->wrote || command->has(Write);
  client_.output.clear();
  dispatcher_.run(client_, request);
  // The arguments may fill the stack, and the reply needs room there.
  lua_settop(lua, 0);
  const std::string_view reply = client_.output.view();
  pushReply(lua, reply);
  return !reply.starts_with('-');
}

}  // namespace dictum::commands::scripting
