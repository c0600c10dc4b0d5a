#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "commands/core/replay.hpp"
#include "protocol/buffer.hpp"
#include "server/persistence/disk/files.hpp"
#include "server/persistence/loading/load.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// Runs the requests in a file, from an offset on.
///
/// It is done without having loaded all bytes if the file has a *torn tail*, as a crash leaves: the start of
/// a request or transaction, or zeros, or the one and then the other.
class RequestsLoad final : public Load {
 public:
  /// What follows the last request or transaction that has run.
  enum class Tail : std::uint8_t {
    None,
    /// Part of a comment line, such as a timestamp. It holds no data.
    Annotation,
    Torn,
    /// A torn request that seems to contain further requests. Either a value holds RESP, or a damaged length
    /// has swallowed the rest of the file; the bytes cannot tell which.
    Doubtful,
  };

  /// The requests run as `client`.
  RequestsLoad(std::unique_ptr<File> file, std::string path, std::uint64_t offset,
               commands::CommandTable& table, commands::Dispatcher& dispatcher, commands::Client& client,
               Logger& logger);

  Progress step() override;
  /// Once it is done.
  Tail tail() const;
  /// The offset behind the last request or transaction that has run.
  std::uint64_t bytesLoaded() const noexcept override { return applied_; }
  /// As far as it has read.
  std::uint64_t bytesInAll() const noexcept override { return read_; }

 private:
  void take(std::string_view bytes);
  void warnOfSkippedRequest(std::size_t position, std::string_view fault);

  std::unique_ptr<File> file_;
  std::string path_;
  Logger& logger_;
  std::size_t skippedRequests_ = 0;
  commands::Replay replay_;
  std::vector<char> window_;
  /// What lies between `applied_` and `read_`, without the zeros at its end.
  protocol::Buffer input_;
  std::uint64_t applied_;
  std::uint64_t read_;
};

}  // namespace dictum::server
