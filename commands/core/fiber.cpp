#include "commands/core/fiber.hpp"

#include <sys/mman.h>
#include <ucontext.h>

#include <cassert>
#include <cstdint>
#include <cstdlib>
#include <utility>

#include "dict/check.hpp"

// AddressSanitizer must be told which stack is in use. These are null in a program without it.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** fakeStack, const void* bottom, std::size_t size);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* fakeStack, const void** bottom, std::size_t* size);
[[gnu::weak]] void __asan_unpoison_memory_region(const volatile void* start, std::size_t size);
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

namespace dictum::commands {

namespace {

/// Below the stack, so that an overflow crashes. It is a whole number of pages on every machine.
constexpr std::size_t guardBytes = std::size_t{64} << 10;

}  // namespace

/// One side of a switch: the fiber, or whoever has resumed it.
struct Fiber::Context {
  void switchTo(Context& other) {
    void* fakeStack = nullptr;
    if (__sanitizer_start_switch_fiber) __sanitizer_start_switch_fiber(&fakeStack, other.bottom, other.size);
    check(::swapcontext(&registers, &other.registers) == 0, "cannot switch stacks");
    other.noteLeft(fakeStack);
  }
  /// The last switch away from this side, at which AddressSanitizer frees its fake stack.
  void leaveFor(Context& other) {
    if (__sanitizer_start_switch_fiber) __sanitizer_start_switch_fiber(nullptr, other.bottom, other.size);
    ::swapcontext(&registers, &other.registers);
  }
  /// For the side that has just been switched away from.
  void noteLeft(void* fakeStack) {
    if (__sanitizer_finish_switch_fiber) __sanitizer_finish_switch_fiber(fakeStack, &bottom, &size);
  }

  ucontext_t registers{};
  const void* bottom = nullptr;
  std::size_t size = 0;
};

struct Fiber::Machine {
  char* mapping = nullptr;
  Context own;
  Context caller;
};

Fiber::Fiber() : machine_(std::make_unique<Machine>()) {
  void* const mapping =
      ::mmap(nullptr, guardBytes + stackBytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
  check(mapping != MAP_FAILED, "out of memory");
  machine_->mapping = static_cast<char*>(mapping);
  char* const stack = machine_->mapping + guardBytes;
  check(::mprotect(stack, stackBytes, PROT_READ | PROT_WRITE) == 0, "out of memory");

  Context& own = machine_->own;
  own.bottom = stack;
  own.size = stackBytes;
  check(::getcontext(&own.registers) == 0, "cannot make a fiber");
  own.registers.uc_stack = {.ss_sp = stack, .ss_flags = 0, .ss_size = stackBytes};
  // Only arguments of the size of an `int` may be passed.
  const auto address = reinterpret_cast<std::uintptr_t>(this);
  ::makecontext(&own.registers, reinterpret_cast<void (*)()>(&enter), 2,
                static_cast<unsigned>(address >> 32U), static_cast<unsigned>(address));
  // Otherwise AddressSanitizer forgets the guards of this stack's variables at every switch.
  own.registers.uc_stack = {};
}

Fiber::~Fiber() {
  assert(idle());
  // Resumed without a body, the fiber leaves for good.
  if (__sanitizer_start_switch_fiber) machine_->caller.switchTo(machine_->own);
  if (__asan_unpoison_memory_region)
    __asan_unpoison_memory_region(machine_->mapping + guardBytes, stackBytes);
  ::munmap(machine_->mapping, guardBytes + stackBytes);
}

void Fiber::enter(unsigned high, unsigned low) noexcept {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  Fiber& fiber = *reinterpret_cast<Fiber*>((std::uintptr_t{high} << 32U) | low);
  fiber.machine_->caller.noteLeft(nullptr);
  while (!fiber.idle()) {
    fiber.body_();
    fiber.body_ = nullptr;
    fiber.yield();
  }
  fiber.machine_->own.leaveFor(fiber.machine_->caller);
  std::abort();
}

void Fiber::assign(std::function<void()> body) {
  assert(idle());
  body_ = std::move(body);
}

void Fiber::resume() {
  assert(!idle());
  machine_->caller.switchTo(machine_->own);
}

void Fiber::yield() { machine_->own.switchTo(machine_->caller); }

}  // namespace dictum::commands
