#pragma once

#include <string>

#include "server/system/descriptor.hpp"

namespace dictum::server {

/// Writes a stack trace when the process gets a fatal signal, which then ends it as it would have anyway.
/// There is at most one.
class CrashLog {
 public:
  /// To standard output if `file` is empty. Make it in the thread whose stack might overflow.
  explicit CrashLog(const std::string& file);
  CrashLog(const CrashLog&) = delete;
  ~CrashLog() { enable(false); }

  /// False under a sanitizer, which has a better report.
  static bool works() noexcept;

  void enable(bool enabled) noexcept;

 private:
  Descriptor file_;
  bool enabled_ = false;
};

}  // namespace dictum::server
