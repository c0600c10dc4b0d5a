#include "server/admin/server_commands.hpp"

#include "server/admin/errors.hpp"

namespace dictum::server {

using namespace commands;

namespace {

constexpr Command serverCommands[] = {
    {"time", method<&ServerCommands::time>, Arity{1}, Fast | WhileLoading | WhileStale, noKeys, "",
     "Returns the server's Unix time, as seconds and microseconds."},
    {"shutdown", method<&ServerCommands::shutdown>, Arity{-1},
     Admin | NoScript | WhileLoading | WhileStale | NoMulti | WhileBusy, noKeys,
     "[NOSAVE|SAVE] [NOW] [FORCE] [ABORT]", "Stops the server."},
};

}  // namespace

ServerCommands::ServerCommands(CommandTable& table, Dispatcher& dispatcher, std::function<void()> stop)
    : dispatcher_(dispatcher), stop_(std::move(stop)) {
  table.add(Group::Server, serverCommands, this);
}

Status ServerCommands::time(Call& call) const {
  // Inside a transaction or script the clock stands still.
  const std::int64_t micros = call.mayBlock() ? dispatcher_.clock().now().count() : call.now() * 1000;
  call.reply.array(2);
  call.reply.bulkNumber(micros / 1'000'000);
  return call.reply.bulkNumber(micros % 1'000'000);
}

Status ServerCommands::shutdown(Call& call) {
  if (call.args.remaining() == 1 && call.args.accept("abort")) return errors::noShutdownToAbort;
  bool save = false;
  bool noSave = false;
  bool force = false;
  while (!call.args.done()) {
    if (!noSave && call.args.accept("save"))
      save = true;
    else if (!save && call.args.accept("nosave"))
      noSave = true;
    else if (call.args.accept("force"))
      force = true;
    else if (!call.args.accept("now"))
      return errors::syntax;
  }
  if (dispatcher_.busy() && !noSave) return *dispatcher_.busy();
  if (save && !force) return errors::cannotSaveOnShutdown;

  // The rest of this turn must not confirm any more writes.
  dispatcher_.pause().begin(Pause::Scope::All, maxInteger);
  call.client.state = Client::State::Closing;
  stop_();
  return {};
}

}  // namespace dictum::server
