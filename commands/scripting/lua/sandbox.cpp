#include "commands/scripting/lua/sandbox.hpp"

#include <algorithm>
#include <utility>

#include "commands/scripting/lua/libraries.hpp"
#include "commands/scripting/lua/long_brackets.hpp"
#include "commands/scripting/lua/read_only.hpp"
#include "dict/check.hpp"
#include "store/memory/heap.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands::scripting {

namespace {

constexpr int errorHandler = Sandbox::globals + 1;
constexpr int instructionsPerCheck = 50'000;
/// How much memory one call may take. Past it the code gets an error, and the server lives on.
constexpr std::size_t maxGrowth = std::size_t{2} << 30;
/// An instruction that takes this much memory is slow, so the watchdog is asked right after it.
constexpr std::size_t largeBlock = std::size_t{1} << 20;
/// Garbage counts against `maxmemory`, so a call that leaves more behind than it found has it collected at
/// once. These bound how much it may leave.
constexpr std::size_t minGarbage = std::size_t{1} << 20;
constexpr std::size_t maxGarbage = std::size_t{64} << 20;

/// Strings go on finding their methods in the real table, while `getmetatable('')` shows a view.
void hideStringMetatable(lua_State* lua) {
  const StackScope scope(lua);
  pushText(lua, "");
  lua_getmetatable(lua, -1);
  lua_getfield(lua, Sandbox::globals, "string");
  wrapInTable(lua, "__index");
  makeReadOnly(lua);
  lua_setfield(lua, -2, "__metatable");
}

}  // namespace

Sandbox::Sandbox(store::Random& seeds) : seeds_(seeds), state_(lua_newstate(allocate, this), lua_close) {
  check(state_ != nullptr, "out of memory");
  lua_State* lua = state();
  lua_pushvalue(lua, LUA_GLOBALSINDEX);
  openStandardLibraries(lua);
  guardRawAccess(lua);
  lua_getfield(lua, globals, "tostring");
  lua_pushcclosure(lua, handleError, 1);

  for (const char* name : {"coroutine", "math", "string", "table"}) {
    lua_getfield(lua, globals, name);
    addLibrary(name);
  }
  for (const auto& [name, push] : {std::pair{"bit", &pushBitLibrary},
                                   {"cjson", &pushJsonLibrary},
                                   {"cmsgpack", &pushMessagePackLibrary},
                                   {"os", &pushOsLibrary},
                                   {"struct", &pushStructLibrary}}) {
    push(lua);
    addLibrary(name);
  }
  hideStringMetatable(lua);

  lua_pushvalue(lua, globals);
  refuseMissingNames(lua);
  makeReadOnly(lua);
  lua_pushvalue(lua, -1);
  lua_setfield(lua, globals, "_G");
  lua_replace(lua, LUA_GLOBALSINDEX);
  checkEvery(lua, instructionsPerCheck);
}

Sandbox& Sandbox::of(lua_State* lua) noexcept {
  void* sandbox = nullptr;
  lua_getallocf(lua, &sandbox);
  return *static_cast<Sandbox*>(sandbox);
}

void* Sandbox::allocate(void* sandbox, void* block, std::size_t size, std::size_t newSize) noexcept {
  auto& self = *static_cast<Sandbox*>(sandbox);
  if (newSize == 0) {
    self.used_ -= size;
    if (block) store::heap::release(block, size);
    return nullptr;
  }
  if (newSize > size && newSize - size > self.limit_ - self.used_) return nullptr;
  if (newSize > size + largeBlock) [[unlikely]]
    checkEvery(self.state(), 1);
  void* moved = store::heap::tryReallocate(block, size, newSize);
  if (moved) self.used_ += newSize - size;
  return moved;
}

void Sandbox::addLibrary(const char* name) const {
  makeReadOnly(state());
  lua_setfield(state(), globals, name);
}

void Sandbox::showGlobals() const {
  lua_getmetatable(state(), LUA_GLOBALSINDEX);
  lua_insert(state(), -2);
  lua_setfield(state(), -2, "__index");
  lua_pop(state(), 1);
}

bool Sandbox::compile(lua_State* lua, std::string_view source, const char* name) {
  // Lua knows bytecode by its first byte. Behind a space, that byte is a syntax error.
  std::string shifted;
  if (source.starts_with(LUA_SIGNATURE[0])) source = shifted = store::concat(' ', source);
  if (luaL_loadbuffer(lua, source.data(), source.size(), name) == 0) return true;
  if (textAt(lua, -1).find(nestedBracketsError) == std::string_view::npos) return false;
  lua_pop(lua, 1);
  const std::string rewritten = withoutNestedBrackets(source);
  return luaL_loadbuffer(lua, rewritten.data(), rewritten.size(), name) == 0;
}

std::optional<Failure> Sandbox::call(int arguments, Watchdog& watchdog) {
  const std::size_t usedBefore = used_;
  watchdog_ = &watchdog;
  untilNextCheck_ = instructionsPerCheck;
  limit_ = used_ + maxGrowth;
  const int status = lua_pcall(state(), arguments, 1, errorHandler);
  limit_ = SIZE_MAX;

  std::optional<Failure> failure;
  if (status != 0 || stopping()) [[unlikely]]
    failure = describeFailure();
  cleanUp(usedBefore);
  return failure;
}

void Sandbox::cleanUp(std::size_t usedBefore) {
  generator_.reset();
  if (std::exchange(interruption_, std::nullopt)) checkEvery(state(), instructionsPerCheck);
  if (std::exchange(settingsChanged_, false)) {
    restoreCollectorSettings(state());
    restoreJsonSettings(state());
  }
  // Each collection only halves Lua's buffer for joining strings.
  while (used_ > usedBefore + std::clamp(usedBefore, minGarbage, maxGarbage)) {
    const std::size_t uncollected = used_;
    lua_gc(state(), LUA_GCCOLLECT, 0);
    if (used_ + largeBlock > uncollected) break;
  }
}

/// Runs where an uncaught error was raised. It notes the place, and makes an error table of any other value
/// with its upvalue, `tostring`.
int Sandbox::handleError(lua_State* lua) {
  lua_Debug frame{};
  for (int level = 1; level <= 2 && lua_getstack(lua, level, &frame) != 0; ++level) {
    lua_getinfo(lua, "Sl", &frame);
    of(lua).errorPlace_ = store::concat(frame.source, ':', frame.currentline);
    if (std::string_view(frame.what) != "C") break;
  }
  if (lua_istable(lua, 1)) return 1;
  pushText(lua, "ERR ");
  lua_pushvalue(lua, lua_upvalueindex(1));
  lua_pushvalue(lua, 1);
  lua_call(lua, 1, 1);
  lua_concat(lua, 2);
  wrapInTable(lua, "err");
  return 1;
}

Failure Sandbox::describeFailure() {
  lua_State* lua = state();
  const StackScope scope(lua);
  Failure failure{.place = std::exchange(errorPlace_, {})};
  if (stopping()) {
    failure.error = *interruption_;
  } else if (lua_istable(lua, -1)) {
    failure.counted = isCounted(lua);
    pushRawField(lua, "err");
    failure.error = isText(lua, -1) ? lua_tostring(lua, -1) : "ERR unknown error";
  } else {
    // Lua skips the handler when it is out of memory.
    failure.error = store::concat("ERR ", textAt(lua, -1));
  }
  return failure;
}

void Sandbox::checkEvery(lua_State* lua, int instructions) {
  const lua_Hook hook = [](lua_State* running, lua_Debug*) { of(running).askWatchdog(running); };
  lua_sethook(lua, hook, LUA_MASKCOUNT, instructions);
}

void Sandbox::askWatchdog(lua_State* lua) {
  if (!stopping()) interruption_ = watchdog_->interruption();
  // Once the code is to stop, each instruction raises the error again, so catching it gains nothing.
  untilNextCheck_ = stopping() ? 1 : instructionsPerCheck;
  checkEvery(lua, untilNextCheck_);
  if (!stopping()) return;
  checkEvery(state(), untilNextCheck_);
  raiseErrorReply(lua, *interruption_);
}

std::int32_t Sandbox::nextRandom() {
  if (!generator_) generator_.emplace(seeds_());
  return static_cast<std::int32_t>((*generator_)() >> 17);
}

}  // namespace dictum::commands::scripting
