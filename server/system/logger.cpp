#include "server/system/logger.hpp"

#include <spdlog/pattern_formatter.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

namespace dictum::server {

Logger::Logger(std::string path, LogLevel level)
    : file_(std::move(path)),
      formatter_(std::make_unique<spdlog::pattern_formatter>("%P:M %d %b %Y %H:%M:%S.%e %v")),
      level_(level) {}

Logger::~Logger() = default;

void Logger::writeLine(LogLevel level, std::string message) {
  constexpr std::string_view marks = ".-*#";
  std::ranges::replace_if(message, [](unsigned char byte) { return byte < ' '; }, ' ');
  const std::string text = store::concat(marks[static_cast<std::size_t>(level)], ' ', message);
  spdlog::memory_buf_t line;
  formatter_->format(spdlog::details::log_msg("", spdlog::level::info, text), line);

  const int descriptor = file_.descriptor();
  for (std::size_t done = 0; done < line.size();) {
    const ssize_t written = ::write(descriptor, line.data() + done, line.size() - done);
    if (written > 0)
      done += written;
    else if (errno != EINTR)
      return;  // There is nowhere left to report it.
  }
}

}  // namespace dictum::server
