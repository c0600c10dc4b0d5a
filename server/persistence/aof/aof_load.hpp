#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "commands/scripting/scripting.hpp"
#include "server/persistence/aof/aof_folder.hpp"
#include "server/persistence/aof/requests_load.hpp"
#include "server/persistence/loading/load.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// Loads the files of an AOF, one after another. Each is RDB data, or requests, or the one and then the
/// other. The only change that it makes to them is to cut a torn tail, when all else has been loaded. If the
/// tail might be more than one torn request, it is copied to a file of its own first.
class AofLoad final : public Load {
 public:
  struct Options {
    bool cutsTornTail = true;
    bool verifiesChecksum = true;
    /// In RDB data only. A request that is unknown always fails the load.
    bool skipsUnsupportedKeys = false;
    bool hidesKeyNames = false;
  };

  /// The requests run as `client`, which is no connection's.
  AofLoad(Files& files, std::vector<AofFolder::Part> parts, commands::CommandTable& table,
          commands::Dispatcher& dispatcher, commands::Scripting& scripting, commands::Client& client,
          Logger& logger, Options options);

  Progress step() override;
  std::uint64_t bytesLoaded() const noexcept override;
  std::uint64_t bytesInAll() const noexcept override;
  std::uint64_t keysLoaded() const noexcept override { return keysLoaded_; }

 private:
  const AofFolder::Part& part() const { return parts_[index_]; }
  Progress beginPart();
  Progress beginRequests(std::uint64_t offset);
  Progress endPart();
  bool atEndOfAof() const;
  Progress cutTail(RequestsLoad::Tail tail);
  /// Copies the file from `offset` on to a new file beside it, and returns the name of that.
  FileResult<std::string> keepAside(std::uint64_t offset);

  Files& files_;
  std::vector<AofFolder::Part> parts_;
  commands::CommandTable& table_;
  commands::Dispatcher& dispatcher_;
  commands::Scripting& scripting_;
  commands::Client& client_;
  Logger& logger_;
  Options options_;
  std::size_t index_ = 0;
  /// The part's file, until its requests begin.
  std::unique_ptr<File> file_;
  /// Null between two parts.
  std::unique_ptr<Load> current_;
  /// Points to `current_` once the part's requests have begun.
  const RequestsLoad* requests_ = nullptr;
  std::uint64_t bytesBefore_ = 0;
  std::uint64_t keysLoaded_ = 0;
};

}  // namespace dictum::server
