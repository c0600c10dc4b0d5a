#pragma once

#include "server/system/log_file.hpp"

namespace dictum::server {

/// Writes a stack trace when the process gets a fatal signal, which then ends it as it would have anyway.
/// There is at most one.
class CrashLog {
 public:
  /// `file` must outlive it. Make it in the thread whose stack might overflow.
  explicit CrashLog(const LogFile& file);
  CrashLog(const CrashLog&) = delete;
  ~CrashLog() { enable(false); }

  /// False under a sanitizer, which has a better report.
  static bool works() noexcept;

  void enable(bool enabled) noexcept;

 private:
  bool enabled_ = false;
};

}  // namespace dictum::server
