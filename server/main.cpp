#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <memory>
#include <new>
#include <optional>

#include "commands/core/version.hpp"
#include "server/config/command_line.hpp"
#include "server/server.hpp"
#include "server/system/process.hpp"
#include "server/system/supervisor.hpp"
#include "store/memory/heap.hpp"

// Everything that the server allocates is counted, so that `used_memory` leaves nothing out.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's names are reserved ones
namespace heap = dictum::store::heap;
void* operator new(std::size_t bytes) { return heap::allocate(bytes); }
void* operator new[](std::size_t bytes) { return heap::allocate(bytes); }
void* operator new(std::size_t bytes, const std::nothrow_t&) noexcept { return heap::allocate(bytes); }
void* operator new[](std::size_t bytes, const std::nothrow_t&) noexcept { return heap::allocate(bytes); }
void operator delete(void* block) noexcept { heap::release(block); }
void operator delete[](void* block) noexcept { heap::release(block); }
void operator delete(void* block, std::size_t bytes) noexcept {
  if (block) heap::release(block, bytes);
}
void operator delete[](void* block, std::size_t bytes) noexcept { operator delete(block, bytes); }
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

namespace dictum::server {

namespace {

void serve(const Startup& startup) {
  const Settings& settings = startup.settings;
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGHUP, SIG_IGN);
  // A file that reaches `ulimit -f` is a failed write, and no reason to lose the data.
  std::signal(SIGXFSZ, SIG_IGN);
  orThrow(::chdir(settings.dir.c_str()), "cannot use dir " + settings.dir);

  const Supervisor supervisor(settings.supervised);
  std::optional<Daemon> daemon;
  if (settings.daemonize && !supervisor.present()) daemon.emplace();
  heap::purgeInBackground();

  Logger logger(settings.logFile, settings.logLevel);
  logger.notice("Dictum ", commands::dictumVersion, " is starting");
  for (const std::string& warning : startup.warnings) logger.warning(warning);

  const commands::SystemClock clock;
  auto engine = std::make_unique<commands::Engine>(clock, static_cast<int>(settings.databases),
                                                   SipHash::withRandomKey(), SipHash::withRandomKey().key0);
  Server server(settings, *engine, logger, supervisor);
  std::optional<PidFile> pidFile;
  try {
    if (!settings.pidFile.empty()) pidFile.emplace(settings.pidFile);
  } catch (const std::system_error& failure) {
    logger.warning(failure.what());
  }
  try {
    server.load();
    if (daemon) daemon->detach();
    server.run();
  } catch (const std::exception& failure) {
    // A daemon has no terminal to tell.
    if (!settings.logFile.empty()) logger.warning("Exiting: ", failure.what());
    throw;
  }
#ifndef __SANITIZE_ADDRESS__
  // Freeing millions of keys takes seconds, and the process is about to end.
  std::ignore = engine.release();
#endif
}

}  // namespace

}  // namespace dictum::server

int main(int argc, char** argv) try {
  if (const auto startup = dictum::server::readCommandLine(argc, argv)) dictum::server::serve(*startup);
  return EXIT_SUCCESS;
} catch (const std::exception& failure) {
  std::fprintf(stderr, "dictum-server: %s\n", failure.what());
  return EXIT_FAILURE;
}
