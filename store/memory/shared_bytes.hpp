#pragma once

#include <atomic>
#include <cstddef>
#include <string_view>
#include <utility>

namespace dictum::store {

/// A large string that several may hold without copying it: the request that brought it, a key, and replies
/// that are still being sent. It is freed with its last holder, on whichever thread that goes.
///
/// Invariant: the bytes do not change while they have more than one holder.
class SharedBytes {
 public:
  /// A shorter string is copied in about the time that sharing it takes.
  static constexpr std::size_t smallest = std::size_t{10} << 10;

  /// What all holders point to.
  struct Control {
    char* data;
    std::size_t size;
    std::atomic<std::size_t> holders = 1;
  };

  SharedBytes() = default;
  /// Takes over a block of `heap::allocate`.
  // NOLINTNEXTLINE(readability-non-const-parameter): the holders may change and free it
  SharedBytes(char* block, std::size_t size) : control_(new Control{block, size}) {}
  /// Bytes for the caller to fill; empty if there is no memory.
  static SharedBytes tryAllocate(std::size_t size);

  SharedBytes(const SharedBytes& other) noexcept : control_(other.control_) {
    if (control_) control_->holders.fetch_add(1, std::memory_order_relaxed);
  }
  SharedBytes(SharedBytes&& other) noexcept : control_(other.release()) {}
  SharedBytes& operator=(SharedBytes other) noexcept {
    std::swap(control_, other.control_);
    return *this;
  }
  ~SharedBytes();

  explicit operator bool() const noexcept { return control_ != nullptr; }
  std::string_view view() const noexcept { return {control_->data, control_->size}; }
  std::size_t size() const noexcept { return control_->size; }
  /// For its only holder.
  char* mutableData() noexcept;

  /// Ends this hold, and returns the bytes in a block of `heap::allocate` that is the caller's alone: the
  /// same block if nobody else holds it, and otherwise a copy.
  [[nodiscard]] char* takeBlock() noexcept;

  /// These two pass a hold to and from a place that can keep only a pointer.
  [[nodiscard]] Control* release() noexcept { return std::exchange(control_, nullptr); }
  explicit SharedBytes(Control* released) noexcept : control_(released) {}

 private:
  bool heldAlone() const noexcept { return control_->holders.load(std::memory_order_acquire) == 1; }

  Control* control_ = nullptr;
};

}  // namespace dictum::store
