#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "server/config/settings.hpp"
#include "server/system/log_file.hpp"
#include "store/text/concat.hpp"

namespace spdlog {
class formatter;  // NOLINT(readability-identifier-naming): spdlog names it
}

namespace dictum::server {

/// The server's log, in the line format that tools know from Redis. A message is always one line, whatever is
/// in it.
class Logger {
 public:
  /// To standard output if `path` is empty. Throws if it cannot be opened.
  Logger(std::string path, LogLevel level);
  ~Logger();

  const LogFile& file() const noexcept { return file_; }
  void setLevel(LogLevel level) noexcept { level_ = level; }

  void verbose(const auto&... parts) { write(LogLevel::Verbose, parts...); }
  void notice(const auto&... parts) { write(LogLevel::Notice, parts...); }
  void warning(const auto&... parts) { write(LogLevel::Warning, parts...); }

  void write(LogLevel level, const auto&... parts) {
    if (level >= level_) writeLine(level, store::concat(parts...));
  }

 private:
  void writeLine(LogLevel level, std::string message);

  LogFile file_;
  std::unique_ptr<spdlog::formatter> formatter_;
  LogLevel level_;
};

}  // namespace dictum::server
