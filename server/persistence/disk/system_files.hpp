#pragma once

#include "server/persistence/disk/files.hpp"

namespace dictum::server {

/// The operating system's files.
class SystemFiles final : public Files {
 public:
  Opened create(const std::string& path) override;
  Opened openToAppend(const std::string& path) override;
  Opened openToRead(const std::string& path) override;
  Opened openLocked(const std::string& path) override;
  std::error_code rename(const std::string& from, const std::string& to) override;
  std::error_code remove(const std::string& path) override;
  std::error_code makeFolder(const std::string& path) override;
  std::error_code syncFolder(const std::string& path) override;
  FileResult<std::vector<std::string>> list(const std::string& folder) override;
  FileResult<std::uint64_t> size(const std::string& path) override;
};

}  // namespace dictum::server
