#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace dictum::server {

/// A value, unless there is an error.
template <class Value>
struct [[nodiscard]] FileResult {
  Value value{};
  std::error_code error;
};

/// An open file. One thread may sync it while another writes to it.
class File {
 public:
  virtual ~File() = default;

  /// Adds the bytes at the end. After an error, some of them may be there.
  [[nodiscard]] virtual std::error_code write(std::string_view bytes) = 0;
  /// How many bytes it has put into `room`: fewer than fit only at the end of the file.
  virtual FileResult<std::size_t> read(std::uint64_t offset, std::span<char> room) = 0;
  [[nodiscard]] virtual std::error_code truncate(std::uint64_t size) = 0;

  /// Makes what was written before the call survive a loss of power. The file's name is its folder's to sync.
  [[nodiscard]] virtual std::error_code sync() = 0;
  /// A hint that makes the next `sync` short. It promises nothing.
  virtual void startWriteBack() noexcept = 0;
};

/// The one way from persistence to the disk, so that tests can make any step fail. Any thread may call it.
/// Paths are relative to the option `dir`, which is ".".
class Files {
 public:
  using Opened = FileResult<std::unique_ptr<File>>;

  virtual ~Files() = default;

  /// An empty file to write to, whether or not there was one.
  virtual Opened create(const std::string& path) = 0;
  /// The file must exist for these two.
  virtual Opened openToAppend(const std::string& path) = 0;
  virtual Opened openToRead(const std::string& path) = 0;

  /// A file to read and append to, made if it is missing, which no other process can open in this way until
  /// it is closed: they get `operation_would_block`. The default is for a disk that no other process sees.
  virtual Opened openLocked(const std::string& path) {
    const auto [found, error] = exists(path);
    if (error) return {nullptr, error};
    return found ? openToAppend(path) : create(path);
  }

  /// Replaces `to` in one step, if it exists.
  [[nodiscard]] virtual std::error_code rename(const std::string& from, const std::string& to) = 0;
  /// Freeing a large file takes long. It happens here or in `rename`, or else as the file is last closed.
  [[nodiscard]] virtual std::error_code remove(const std::string& path) = 0;
  /// It is no error if the folder exists.
  [[nodiscard]] virtual std::error_code makeFolder(const std::string& path) = 0;
  /// Makes the names that were added to the folder, or taken from it, survive a loss of power.
  [[nodiscard]] virtual std::error_code syncFolder(const std::string& path) = 0;

  /// The names in a folder, in order.
  virtual FileResult<std::vector<std::string>> list(const std::string& folder) = 0;
  virtual FileResult<std::uint64_t> size(const std::string& path) = 0;

  /// A file that cannot be looked at is an error, and never taken for a missing one.
  FileResult<bool> exists(const std::string& path) {
    const std::error_code error = size(path).error;
    if (error == std::errc::no_such_file_or_directory) return {false, {}};
    return {!error, error};
  }
};

inline std::string folderOf(std::string_view path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string_view::npos ? "." : std::string(path.substr(0, slash == 0 ? 1 : slash));
}

}  // namespace dictum::server
