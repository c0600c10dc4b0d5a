#include "server/system/process.hpp"

#include <fcntl.h>
#include <link.h>
#include <sys/resource.h>
#include <sys/utsname.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <span>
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

std::string buildId() {
  // The executable is the first object, and the ID is one of its ELF notes.
  const auto searchNotes = [](dl_phdr_info* object, std::size_t, void* result) {
    const auto padded = [](std::size_t size) { return (size + 3) & ~std::size_t{3}; };
    for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
      // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers
      const auto* notes = reinterpret_cast<const unsigned char*>(object->dlpi_addr + segment.p_vaddr);
      for (std::size_t at = 0; segment.p_type == PT_NOTE && at + sizeof(Elf64_Nhdr) <= segment.p_memsz;) {
        Elf64_Nhdr note;
        std::memcpy(&note, notes + at, sizeof note);
        at += sizeof note + padded(note.n_namesz);
        if (note.n_type == NT_GNU_BUILD_ID)
          *static_cast<std::span<const unsigned char>*>(result) = {notes + at, note.n_descsz};
        at += padded(note.n_descsz);
      }
    }
    return 1;
  };
  std::span<const unsigned char> id;
  ::dl_iterate_phdr(searchNotes, &id);
  std::string text;
  for (const unsigned char byte : id)
    for (const int digit : {byte >> 4, byte & 15}) text += "0123456789abcdef"[digit];
  return text;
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
