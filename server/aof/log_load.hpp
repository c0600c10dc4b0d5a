#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "commands/engine.hpp"
#include "server/aof/log_folder.hpp"
#include "server/loading/load.hpp"
#include "server/system/log.hpp"

namespace dictum::server {

/// Loads the files of a log, one after another. Each is RDB data, or requests, or the one and then the other.
/// The only change that it makes to them is to cut a torn tail, when all else has been loaded.
class LogLoad final : public Load {
 public:
  struct Options {
    bool cutsTornTail = true;
    bool verifiesChecksum = true;
  };

  /// The requests run as `client`, which is no connection's.
  LogLoad(Files& files, std::vector<LogFolder::Part> parts, commands::Engine& engine,
          commands::Client& client, Log& log, Options options);

  Progress step() override;
  std::uint64_t bytesLoaded() const noexcept override;
  std::uint64_t bytesInAll() const noexcept override;
  std::uint64_t keysLoaded() const noexcept override { return keysLoaded_; }

 private:
  const LogFolder::Part& part() const { return parts_[index_]; }
  Progress beginPart();
  Progress beginRequests(std::uint64_t offset);
  Progress endPart();
  bool atEndOfLog() const;
  Progress cutTail(std::uint64_t offset);

  Files& files_;
  std::vector<LogFolder::Part> parts_;
  commands::Engine& engine_;
  commands::Client& client_;
  Log& log_;
  Options options_;
  std::size_t index_ = 0;
  /// The part's file, until its requests begin.
  std::unique_ptr<File> file_;
  /// Null between two parts.
  std::unique_ptr<Load> current_;
  std::uint64_t bytesBefore_ = 0;
  std::uint64_t keysLoaded_ = 0;
};

}  // namespace dictum::server
