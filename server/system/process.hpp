#pragma once

#include <chrono>
#include <cstddef>
#include <string>

#include "server/system/descriptor.hpp"

namespace dictum::server {

/// Goes on in the background, in a new process. The old one waits: it exits with success at `detach`, or with
/// failure if the new one ends before that, so that a fault at start-up is still seen.
class Daemon {
 public:
  Daemon();

  /// Lets go of the terminal and of the waiting process.
  void detach();

 private:
  /// Without `detach` it stays open until the process ends, so the old one outlasts the report of a fault.
  int toParent_ = -1;
};

/// A file that holds this process's id for as long as this lives.
class PidFile {
 public:
  /// Throws if it cannot be written.
  explicit PidFile(std::string path);
  PidFile(const PidFile&) = delete;
  ~PidFile();

 private:
  std::string path_;
};

/// Allows as many open files as the system lets this process have, and returns that number.
std::size_t raiseOpenFileLimit() noexcept;

std::size_t residentBytes();
std::size_t systemMemoryBytes() noexcept;
std::string executablePath();
/// The ID that the linker gave this executable, in hexadecimal; empty if it has none.
std::string buildId();
/// Such as `Linux 6.1.0 x86_64`.
std::string operatingSystem();

struct ProcessorTime {
  std::chrono::microseconds user;
  std::chrono::microseconds system;
};

/// `who` is `RUSAGE_SELF` or one of its kin.
ProcessorTime processorTime(int who) noexcept;

}  // namespace dictum::server
