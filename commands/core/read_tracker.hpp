#pragma once

#include "commands/core/client.hpp"
#include "commands/core/command.hpp"

namespace dictum::commands {

/// Hears from the dispatcher what clients read, for client-side caching.
class ReadTracker {
 public:
  virtual ~ReadTracker() = default;

  /// A command has run for `caller`: by itself, in its transaction or in its script.
  virtual void afterCommand(Client& caller, const Request& request) = 0;
  /// A request from the client's connection has been run, queued or refused, or has blocked. The command is
  /// null if it is unknown.
  virtual void afterRequest(Client& client, const Registered* command) = 0;
  /// The client's blocked request is about to run again.
  virtual void beforeResuming(Client& client) = 0;
};

}  // namespace dictum::commands
