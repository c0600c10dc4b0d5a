#pragma once

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "server/memory/memory_report.hpp"

namespace dictum::server {

/// MEMORY.
class MemoryCommands {
 public:
  MemoryCommands(commands::CommandTable& table, MemoryReport& report);

  commands::Status stats(commands::Call& call) const;
  commands::Status doctor(commands::Call& call) const;

 private:
  MemoryReport& report_;
};

}  // namespace dictum::server
