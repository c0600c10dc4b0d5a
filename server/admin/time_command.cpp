#include "server/admin/time_command.hpp"

namespace dictum::server {

using namespace commands;

namespace {

constexpr Command timeRows[] = {
    {"time", method<&TimeCommand::time>, Arity{1}, Fast | WhileLoading | WhileStale, noKeys, "",
     "Returns the server's Unix time, as seconds and microseconds."},
};

}  // namespace

TimeCommand::TimeCommand(CommandTable& table, const Clock& clock) : clock_(clock) {
  table.add(Group::Server, timeRows, this);
}

Status TimeCommand::time(Call& call) const {
  // Inside a transaction or script the clock stands still.
  const std::int64_t micros = call.mayBlock() ? clock_.now().count() : call.now() * 1000;
  call.reply.array(2);
  call.reply.bulkNumber(micros / 1'000'000);
  return call.reply.bulkNumber(micros % 1'000'000);
}

}  // namespace dictum::server
