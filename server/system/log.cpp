#include "server/system/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/basic_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <algorithm>

namespace dictum::server {

namespace {

spdlog::sink_ptr sinkFor(const std::string& file) {
  if (file.empty()) return std::make_shared<spdlog::sinks::stdout_sink_st>();
  return std::make_shared<spdlog::sinks::basic_file_sink_st>(file);
}

}  // namespace

Log::Log(const std::string& file, LogLevel level)
    : logger_(std::make_shared<spdlog::logger>("dictum", sinkFor(file))), level_(level) {
  logger_->set_pattern("%P:M %d %b %Y %H:%M:%S.%e %v");
  logger_->flush_on(spdlog::level::info);
}

void Log::writeLine(LogLevel level, std::string message) {
  constexpr std::string_view marks = ".-*#";
  std::ranges::replace_if(message, [](unsigned char byte) { return byte < ' '; }, ' ');
  const std::string line = store::concat(marks[static_cast<std::size_t>(level)], ' ', message);
  logger_->log(spdlog::level::info, spdlog::string_view_t(line));
}

}  // namespace dictum::server
