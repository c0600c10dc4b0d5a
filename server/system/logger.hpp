#pragma once

#include <sys/types.h>

#include <memory>
#include <string>
#include <string_view>

#include "server/config/settings.hpp"
#include "store/text/concat.hpp"

namespace spdlog {
class logger;  // NOLINT(readability-identifier-naming): spdlog names it
}

namespace dictum::server {

/// The server's log, in the line format that tools know from Redis. A message is always one line, whatever is
/// in it.
class Logger {
 public:
  /// To standard output if `file` is empty. Throws if it cannot be opened. A file that is moved away is begun
  /// anew, as rotation expects.
  Logger(std::string file, LogLevel level);

  void setLevel(LogLevel level) noexcept { level_ = level; }

  void verbose(const auto&... parts) { write(LogLevel::Verbose, parts...); }
  void notice(const auto&... parts) { write(LogLevel::Notice, parts...); }
  void warning(const auto&... parts) { write(LogLevel::Warning, parts...); }

  void write(LogLevel level, const auto&... parts) {
    if (level >= level_) writeLine(level, store::concat(parts...));
  }

 private:
  void open();
  void followRotation();
  void writeLine(LogLevel level, std::string message);

  std::string file_;
  ino_t inode_ = 0;
  std::shared_ptr<spdlog::logger> logger_;
  LogLevel level_;
};

}  // namespace dictum::server
