#include "server/system/crash/stack_trace.hpp"

#include <unwind.h>

#include <cstddef>
#include <cstdint>

#include "server/system/crash/crash_line.hpp"

#ifdef DICTUM_BACKTRACE_HEADER
#include DICTUM_BACKTRACE_HEADER

// The demangler of GCC's runtime, in the form that does not allocate. It returns 0 on success.
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming): the runtime names it
extern "C" int __gcclibcxx_demangle_callback(const char* name,
                                             void (*append)(const char*, std::size_t, void*), void* context);
#else
#include <dlfcn.h>
#endif

namespace dictum::server {

namespace {

#ifdef DICTUM_BACKTRACE_HEADER

/// Finds functions in the symbol tables of the program and its libraries.
class Symbols {
 public:
  void describe(std::uintptr_t address, CrashLine& line) const noexcept {
    if (state_) backtrace_syminfo(state_, address, addFunction, ignoreError, &line);
  }

 private:
  static void ignoreError(void*, const char*, int) noexcept {}

  static void addText(void* line, std::string_view text) noexcept { *static_cast<CrashLine*>(line) << text; }

  static void addFunction(void* line, std::uintptr_t address, const char* name, std::uintptr_t start,
                          std::uintptr_t) noexcept {
    if (!name) return;
    const auto addPiece = [](const char* piece, std::size_t size, void* to) { addText(to, {piece, size}); };
    if (__gcclibcxx_demangle_callback(name, addPiece, line) != 0) addText(line, name);
    *static_cast<CrashLine*>(line) << " + " << Hex{address - start};
  }

  backtrace_state* state_ = backtrace_create_state(nullptr, 0, ignoreError, nullptr);
};

#else

/// Without libbacktrace, a place in a file is what addr2line needs.
struct Symbols {
  static void describe(std::uintptr_t address, CrashLine& line) noexcept {
    if (Dl_info file{}; ::dladdr(reinterpret_cast<void*>(address), &file) != 0)
      line << file.dli_fname << " + " << Hex{address - reinterpret_cast<std::uintptr_t>(file.dli_fbase)};
  }
};

#endif

struct StackWalk {
  int descriptor;
  int depth = 0;
  Symbols symbols;
};

_Unwind_Reason_Code writeFrame(_Unwind_Context* frame, void* context) {
  constexpr int deepest = 100;
  auto& walk = *static_cast<StackWalk*>(context);
  int interrupted = 0;
  const std::uintptr_t next = _Unwind_GetIPInfo(frame, &interrupted);
  if (next == 0) return _URC_END_OF_STACK;
  // A return address may lie just behind the function that made the call.
  const std::uintptr_t address = interrupted != 0 ? next : next - 1;

  CrashLine line(walk.descriptor);
  line << "  #" << walk.depth << " " << Hex{address} << " ";
  walk.symbols.describe(address, line);
  return ++walk.depth < deepest ? _URC_NO_REASON : _URC_END_OF_STACK;
}

}  // namespace

void writeStackTrace(int descriptor) noexcept {
  StackWalk walk{descriptor};
  _Unwind_Backtrace(writeFrame, &walk);
}

}  // namespace dictum::server
