#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "server/persistence/disk/files.hpp"

namespace dictum::server {

/// A file in `dir` that holds a snapshot on its way. It loses its name at once, so that not even a crash
/// leaves it behind, and is never synced.
class ScratchFile {
 public:
  explicit ScratchFile(Files& files);
  ScratchFile(const ScratchFile&) = delete;
  ~ScratchFile();

  /// Null if it could not be made.
  std::shared_ptr<File> file() const noexcept { return file_; }
  std::uint64_t size() const noexcept { return size_; }
  /// The first thing that went wrong, after which nothing more is done; empty if nothing has.
  const std::string& failure() const noexcept { return failure_; }

  void append(std::string_view bytes);
  /// Returns the part of `room` that it has filled.
  std::string_view read(std::uint64_t offset, std::span<char> room);

 private:
  void note(std::string_view action, std::error_code error);

  std::string path_;
  std::shared_ptr<File> file_;
  std::uint64_t size_ = 0;
  std::string failure_;
};

}  // namespace dictum::server
