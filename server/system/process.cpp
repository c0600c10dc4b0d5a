#include "server/system/process.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/utsname.h>

#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <tuple>
#include <utility>

#include "store/text/concat.hpp"

namespace dictum::server {

Daemon::Daemon() {
  std::array<int, 2> ends{};
  orThrow(::pipe2(ends.data(), O_CLOEXEC), "cannot daemonize");
  const Descriptor fromChild(ends[0]);
  toParent_ = ends[1];
  if (orThrow(::fork(), "cannot daemonize") == 0) {
    ::setsid();
    return;
  }
  ::close(toParent_);
  char started = 0;
  std::_Exit(::read(fromChild.get(), &started, 1) == 1 ? EXIT_SUCCESS : EXIT_FAILURE);
}

void Daemon::detach() {
  const Descriptor nothing(orThrow(::open("/dev/null", O_RDWR | O_CLOEXEC), "cannot open /dev/null"));
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) ::dup2(nothing.get(), stream);
  // If the parent has gone, nobody needs to know.
  std::ignore = ::write(toParent_, "", 1);
  ::close(std::exchange(toParent_, -1));
}

PidFile::PidFile(std::string path) : path_(std::move(path)) {
  std::ofstream file(path_);
  if (!(file << ::getpid() << '\n' << std::flush)) orThrow(-1, "cannot write the pid file " + path_);
}

PidFile::~PidFile() { ::unlink(path_.c_str()); }

std::size_t raiseOpenFileLimit() noexcept {
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  const rlimit raised{limit.rlim_max, limit.rlim_max};
  return ::setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : limit.rlim_cur;
}

std::size_t residentBytes() {
  std::size_t mappedPages = 0;
  std::size_t residentPages = 0;
  std::ifstream("/proc/self/statm") >> mappedPages >> residentPages;
  return residentPages * ::sysconf(_SC_PAGESIZE);
}

std::size_t systemMemoryBytes() noexcept { return ::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGESIZE); }

std::string executablePath() {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored);
}

std::string operatingSystem() {
  utsname name{};
  ::uname(&name);
  return store::concat(name.sysname, ' ', name.release, ' ', name.machine);
}

ProcessorTime processorTime(int who) noexcept {
  rusage usage{};
  ::getrusage(who, &usage);
  const auto duration = [](timeval time) {
    return std::chrono::seconds(time.tv_sec) + std::chrono::microseconds(time.tv_usec);
  };
  return {duration(usage.ru_utime), duration(usage.ru_stime)};
}

}  // namespace dictum::server
