#include "commands/diagnostics/command_logs.hpp"

#include "commands/diagnostics/errors.hpp"

namespace dictum::commands {

namespace {

constexpr std::uint32_t logFlags = Admin | WhileLoading | WhileStale;

constexpr Command logCommands[] = {
    {"slowlog", nullptr, Arity{-2}, NoFlags, noKeys, "",
     "Shows the requests that took at least slowlog-log-slower-than microseconds."},
    {"slowlog|get", method<&CommandLogs::getSlow>, Arity{-2}, logFlags, noKeys, "[count]",
     "Lists the newest entries: 10 by default, and all with -1."},
    {"slowlog|len", method<&CommandLogs::lengthOfSlow>, Arity{2}, logFlags, noKeys, "",
     "Counts the entries."},
    {"slowlog|reset", method<&CommandLogs::resetSlow>, Arity{2}, logFlags, noKeys, "",
     "Removes all entries."},
    {"commandlog", nullptr, Arity{-2}, NoFlags, noKeys, "",
     "Shows the requests that were slow, were large or had a large reply."},
    {"commandlog|get", method<&CommandLogs::get>, Arity{4}, logFlags, noKeys,
     "count <SLOW|LARGE-REQUEST|LARGE-REPLY>", "Lists the newest entries of a log, and all with -1."},
    {"commandlog|len", method<&CommandLogs::length>, Arity{3}, logFlags, noKeys,
     "<SLOW|LARGE-REQUEST|LARGE-REPLY>", "Counts the entries of a log."},
    {"commandlog|reset", method<&CommandLogs::reset>, Arity{3}, logFlags, noKeys,
     "<SLOW|LARGE-REQUEST|LARGE-REPLY>", "Removes all entries of a log."},
};

std::int64_t readEntryCount(Arguments& args) {
  return args.readInteger(-1, maxInteger, errors::slowLogCount);
}

}  // namespace

CommandLogs::CommandLogs(CommandTable& table) { table.add(Group::Server, logCommands, this); }

CommandLog& CommandLogs::readLog(Arguments& args) {
  if (args.accept("large-request")) return largeRequests;
  if (args.accept("large-reply")) return largeReplies;
  if (!args.accept("slow")) args.fail(errors::commandLogType);
  return slow;
}

Status CommandLogs::get(Call& call) {
  const std::int64_t count = readEntryCount(call.args);
  const CommandLog& log = readLog(call.args);
  if (call.args.failed()) return call.args.error();
  log.write(call.reply, count);
  return {};
}

Status CommandLogs::length(Call& call) {
  const CommandLog& log = readLog(call.args);
  if (call.args.failed()) return call.args.error();
  return call.reply.integer(log.size());
}

Status CommandLogs::reset(Call& call) {
  CommandLog& log = readLog(call.args);
  if (call.args.failed()) return call.args.error();
  log.clear();
  return call.reply.ok();
}

Status CommandLogs::getSlow(Call& call) const {
  if (call.args.remaining() > 1) return call.misusedSubcommand();
  const std::int64_t count = call.args.done() ? 10 : readEntryCount(call.args);
  if (call.args.failed()) return call.args.error();
  slow.write(call.reply, count);
  return {};
}

Status CommandLogs::lengthOfSlow(Call& call) const { return call.reply.integer(slow.size()); }

Status CommandLogs::resetSlow(Call& call) {
  slow.clear();
  return call.reply.ok();
}

}  // namespace dictum::commands
