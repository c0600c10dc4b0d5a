#pragma once

#include <string>

#include "server/system/descriptor.hpp"

namespace dictum::server {

/// The one owner of the file that the logger and the crash handler write to. When the file is moved away, a
/// new one is begun under its name, as rotation expects.
///
/// Invariant: the descriptor keeps its number for life, so any thread may use it at any time.
class LogFile {
 public:
  /// Standard output if `path` is empty. Throws if it cannot be opened.
  explicit LogFile(std::string path);

  /// Where the next line goes. Until a new file can be opened, that is the old one. Safe in a signal handler.
  int descriptor() const noexcept;

 private:
  const std::string path_;
  Descriptor file_;
};

}  // namespace dictum::server
