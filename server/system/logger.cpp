#include "server/system/logger.hpp"

#include <fcntl.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/basic_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <sys/stat.h>

#include <algorithm>
#include <utility>

#include "server/system/descriptor.hpp"

namespace dictum::server {

namespace {

/// 0 if there is no such file.
ino_t inodeAt(const std::string& path) noexcept {
  struct stat status{};
  return ::stat(path.c_str(), &status) == 0 ? status.st_ino : 0;
}

spdlog::sink_ptr sinkFor(const std::string& file) {
  if (file.empty()) return std::make_shared<spdlog::sinks::stdout_sink_st>();
  return std::make_shared<spdlog::sinks::basic_file_sink_st>(file);
}

}  // namespace

Logger::Logger(std::string file, LogLevel level) : file_(std::move(file)), level_(level) { open(); }

void Logger::open() {
  logger_ = std::make_shared<spdlog::logger>("dictum", sinkFor(file_));
  logger_->set_pattern("%P:M %d %b %Y %H:%M:%S.%e %v");
  logger_->flush_on(spdlog::level::info);
  inode_ = inodeAt(file_);
}

/// Until a new file can be opened, the lines go on into the old one.
void Logger::followRotation() {
  if (file_.empty() || inodeAt(file_) == inode_) return;
  // spdlog would sleep between its attempts.
  const Descriptor probe(::open(file_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0666));
  if (probe.get() < 0) return;
  try {
    open();
  } catch (const spdlog::spdlog_ex&) {
    return;
  }
}

void Logger::writeLine(LogLevel level, std::string message) {
  constexpr std::string_view marks = ".-*#";
  std::ranges::replace_if(message, [](unsigned char byte) { return byte < ' '; }, ' ');
  const std::string line = store::concat(marks[static_cast<std::size_t>(level)], ' ', message);
  followRotation();
  logger_->log(spdlog::level::info, spdlog::string_view_t(line));
}

}  // namespace dictum::server
