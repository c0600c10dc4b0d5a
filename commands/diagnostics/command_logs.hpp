#pragma once

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "commands/diagnostics/command_log.hpp"

namespace dictum::commands {

/// The three logs of Valkey's COMMANDLOG, of which the first is also SLOWLOG.
class CommandLogs {
 public:
  explicit CommandLogs(CommandTable& table);

  Status get(Call& call);
  Status length(Call& call);
  Status reset(Call& call);
  Status getSlow(Call& call) const;
  Status lengthOfSlow(Call& call) const;
  Status resetSlow(Call& call);

  /// In microseconds.
  CommandLog slow;
  /// In bytes.
  CommandLog largeRequests;
  CommandLog largeReplies;

 private:
  /// Reads a log's name. For a wrong one the arguments fail, and the result is any log.
  CommandLog& readLog(Arguments& args);
};

}  // namespace dictum::commands
