#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "server/persistence/disk/files.hpp"
#include "store/rdb/source.hpp"

namespace dictum::server {

/// Reads a file from an offset to its end.
class FileSource final : public store::rdb::Source {
 public:
  explicit FileSource(std::shared_ptr<File> file, std::uint64_t offset = 0)
      : file_(std::move(file)), offset_(offset), window_(windowBytes) {}

  std::string_view next() override {
    const auto [count, error] = file_->read(offset_, window_);
    if (error) throw std::system_error(error, "the file cannot be read");
    offset_ += count;
    return {window_.data(), count};
  }

 private:
  /// Few system calls, and still in the cache when it is checksummed.
  static constexpr std::size_t windowBytes = std::size_t{128} << 10;

  std::shared_ptr<File> file_;
  std::uint64_t offset_;
  std::vector<char> window_;
};

}  // namespace dictum::server
