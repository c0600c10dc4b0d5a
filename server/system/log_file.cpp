#include "server/system/log_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>
#include <utility>

namespace dictum::server {

namespace {

constexpr int forAppending = O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC;

bool isStillAt(int descriptor, const char* path) noexcept {
  struct stat opened{};
  struct stat named{};
  return ::fstat(descriptor, &opened) == 0 && ::stat(path, &named) == 0 && opened.st_dev == named.st_dev &&
         opened.st_ino == named.st_ino;
}

}  // namespace

LogFile::LogFile(std::string path) : path_(std::move(path)) {
  if (path_.empty()) return;
  // If this fails, so does `open`, with the better message.
  std::error_code ignored;
  std::filesystem::create_directories(std::filesystem::path(path_).parent_path(), ignored);
  file_ = Descriptor(orThrow(::open(path_.c_str(), forAppending, 0666), "cannot open logfile " + path_));
}

int LogFile::descriptor() const noexcept {
  if (path_.empty()) return STDOUT_FILENO;
  if (!isStillAt(file_.get(), path_.c_str())) {
    // Opening a pipe that has no reader would wait for one.
    const Descriptor fresh(::open(path_.c_str(), forAppending | O_NONBLOCK, 0666));
    if (fresh.get() >= 0) ::dup3(fresh.get(), file_.get(), O_CLOEXEC);
  }
  return file_.get();
}

}  // namespace dictum::server
