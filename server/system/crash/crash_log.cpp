#include "server/system/crash/crash_log.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <string_view>
#include <utility>

#include "commands/core/version.hpp"
#include "server/system/crash/crash_line.hpp"
#include "server/system/crash/stack_trace.hpp"

// A sanitizer's runtime defines this, whichever compiler it came with.
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming): the runtime names it
extern "C" [[gnu::weak]] void __sanitizer_print_stack_trace();

namespace dictum::server {

namespace {

struct FatalSignal {
  int number;
  std::string_view name;
};

constexpr FatalSignal fatalSignals[] = {
    {SIGSEGV, "SIGSEGV"}, {SIGBUS, "SIGBUS"}, {SIGFPE, "SIGFPE"}, {SIGILL, "SIGILL"}, {SIGABRT, "SIGABRT"}};

/// A signal handler can reach only what is global.
struct CrashState {
  const LogFile* file = nullptr;
  std::atomic_flag reporting;
  std::array<char, std::size_t{512} << 10> stack{};
};

CrashState& crashState() noexcept {
  static constinit CrashState state;
  return state;
}

void writeCause(int descriptor, const siginfo_t& cause) noexcept {
  CrashLine line(descriptor);
  line << ::getpid() << ":M # Dictum " << commands::dictumVersion << " crashed by signal " << cause.si_signo
       << " (" << std::ranges::find(fatalSignals, cause.si_signo, &FatalSignal::number)->name << ")";
  if (cause.si_code > 0)
    line << " at address " << Hex{reinterpret_cast<std::uintptr_t>(cause.si_addr)};
  else if (cause.si_pid != ::getpid())
    line << ", sent by process " << cause.si_pid;
  line << ". Stack trace:";
}

[[noreturn]] void dieBy(int number) noexcept {
  std::signal(number, SIG_DFL);
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, number);
  ::pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  std::raise(number);
  // The first process of a container cannot be ended by a signal of its own.
  ::_exit(128 + number);
}

void reportCrash(int number, siginfo_t* cause, void*) noexcept {
  constexpr unsigned timeoutSeconds = 10;
  // Another thread got here first, and will end the process.
  while (crashState().reporting.test_and_set()) ::pause();
  // A log that takes nothing must not keep a broken server alive.
  ::alarm(timeoutSeconds);
  const int log = crashState().file->descriptor();
  writeCause(log, *cause);
  writeStackTrace(log);
  dieBy(number);
}

}  // namespace

bool CrashLog::works() noexcept { return &__sanitizer_print_stack_trace == nullptr; }

CrashLog::CrashLog(const LogFile& file) {
  if (!works()) return;
  CrashState& state = crashState();
  state.file = &file;
  const stack_t stack{.ss_sp = state.stack.data(), .ss_size = state.stack.size()};
  ::sigaltstack(&stack, nullptr);
}

void CrashLog::enable(bool enabled) noexcept {
  if (!works() || std::exchange(enabled_, enabled) == enabled) return;
  struct sigaction action{};
  if (enabled) {
    action.sa_sigaction = reportCrash;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    // With these blocked, a fault in the handler ends the process at once.
    for (const FatalSignal& signal : fatalSignals) sigaddset(&action.sa_mask, signal.number);
  }
  for (const FatalSignal& signal : fatalSignals) ::sigaction(signal.number, &action, nullptr);
}

}  // namespace dictum::server
