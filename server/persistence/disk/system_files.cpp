#include "server/persistence/disk/system_files.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <utility>

#include "server/system/descriptor.hpp"

namespace dictum::server {

namespace {

std::error_code lastError() noexcept { return {errno, std::generic_category()}; }

/// Repeats a system call that a signal has interrupted.
auto uninterrupted(auto call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

std::error_code errorOf(auto call) { return uninterrupted(call) < 0 ? lastError() : std::error_code(); }

class SystemFile final : public File {
 public:
  explicit SystemFile(Descriptor descriptor) noexcept : descriptor_(std::move(descriptor)) {}

  std::error_code write(std::string_view bytes) override {
    while (!bytes.empty()) {
      const ssize_t written =
          uninterrupted([&] { return ::write(descriptor_.get(), bytes.data(), bytes.size()); });
      if (written < 0) return lastError();
      bytes.remove_prefix(written);
    }
    return {};
  }

  FileResult<std::size_t> read(std::uint64_t offset, std::span<char> room) override {
    std::size_t filled = 0;
    while (filled < room.size()) {
      const ssize_t count = uninterrupted([&] {
        return ::pread(descriptor_.get(), &room[filled], room.size() - filled,
                       static_cast<off_t>(offset + filled));
      });
      if (count < 0) return {0, lastError()};
      if (count == 0) break;
      filled += count;
    }
    return {filled, {}};
  }

  std::error_code truncate(std::uint64_t size) override {
    return errorOf([&] { return ::ftruncate(descriptor_.get(), static_cast<off_t>(size)); });
  }

  std::error_code sync() override {
    return errorOf([&] { return ::fdatasync(descriptor_.get()); });
  }

  void startWriteBack() noexcept override {
    ::sync_file_range(descriptor_.get(), 0, 0, SYNC_FILE_RANGE_WRITE);
  }

 private:
  Descriptor descriptor_;
};

Descriptor openDescriptor(const std::string& path, int flags) {
  return Descriptor(uninterrupted([&] { return ::open(path.c_str(), flags | O_CLOEXEC, 0644); }));
}

Files::Opened openFile(const std::string& path, int flags) {
  Descriptor descriptor = openDescriptor(path, flags);
  if (descriptor.get() < 0) return {nullptr, lastError()};
  return {std::make_unique<SystemFile>(std::move(descriptor)), {}};
}

}  // namespace

Files::Opened SystemFiles::create(const std::string& path) {
  return openFile(path, O_RDWR | O_APPEND | O_CREAT | O_TRUNC);
}

Files::Opened SystemFiles::openToAppend(const std::string& path) { return openFile(path, O_RDWR | O_APPEND); }

Files::Opened SystemFiles::openToRead(const std::string& path) { return openFile(path, O_RDONLY); }

Files::Opened SystemFiles::openLocked(const std::string& path) {
  Descriptor descriptor = openDescriptor(path, O_RDWR | O_APPEND | O_CREAT);
  struct stat locked{};
  struct stat named{};
  if (descriptor.get() < 0 || ::flock(descriptor.get(), LOCK_EX | LOCK_NB) < 0 ||
      ::fstat(descriptor.get(), &locked) < 0 || ::stat(path.c_str(), &named) < 0)
    return {nullptr, lastError()};
  // The lock was free because its holder has just replaced the file.
  if (locked.st_ino != named.st_ino) return {nullptr, std::make_error_code(std::errc::operation_would_block)};
  return {std::make_unique<SystemFile>(std::move(descriptor)), {}};
}

std::error_code SystemFiles::rename(const std::string& from, const std::string& to) {
  return errorOf([&] { return std::rename(from.c_str(), to.c_str()); });
}

std::error_code SystemFiles::remove(const std::string& path) {
  return errorOf([&] { return ::unlink(path.c_str()); });
}

std::error_code SystemFiles::makeFolder(const std::string& path) {
  const std::error_code error = errorOf([&] { return ::mkdir(path.c_str(), 0755); });
  struct stat status{};
  const bool isFolder = error && ::stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
  return isFolder ? std::error_code() : error;
}

std::error_code SystemFiles::syncFolder(const std::string& path) {
  const Descriptor folder = openDescriptor(path, O_RDONLY | O_DIRECTORY);
  if (folder.get() < 0) return lastError();
  const std::error_code error = errorOf([&] { return ::fsync(folder.get()); });
  // Some file systems have no way to sync a folder.
  return error == std::errc::invalid_argument ? std::error_code() : error;
}

FileResult<std::vector<std::string>> SystemFiles::list(const std::string& folder) {
  using Closer = decltype([](DIR* stream) { ::closedir(stream); });
  const std::unique_ptr<DIR, Closer> stream(::opendir(folder.c_str()));
  if (!stream) return {{}, lastError()};
  std::vector<std::string> names;
  while (true) {
    errno = 0;
    const dirent* entry = ::readdir(stream.get());
    if (!entry) break;
    if (const std::string_view name = entry->d_name; name != "." && name != "..") names.emplace_back(name);
  }
  if (errno != 0) return {{}, lastError()};
  std::ranges::sort(names);
  return {std::move(names), {}};
}

FileResult<std::uint64_t> SystemFiles::size(const std::string& path) {
  struct stat status{};
  if (::stat(path.c_str(), &status) < 0) return {0, lastError()};
  return {static_cast<std::uint64_t>(status.st_size), {}};
}

}  // namespace dictum::server
