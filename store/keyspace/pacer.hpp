#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <utility>

namespace dictum::store {

/// Thrown out of a yield to unwind a job that is not to go on. Only the job's runner catches it.
struct Interrupted {};

/// Counts the work of a long loop, and lets the job that it belongs to yield now and then. Outside a job it
/// only counts, so the same loop serves a short command and a long one.
///
/// Until the job has committed, a step may throw `Interrupted`. So no `noexcept` function may be under way.
class Pacer {
 public:
  /// The job that is running.
  class Owner {
   public:
    virtual ~Owner() = default;

    /// Yields if the slice is used up.
    virtual void checkpoint() = 0;
    virtual bool idle() = 0;
    virtual bool hasYielded() const noexcept = 0;
    virtual void discard(std::shared_ptr<void> garbage) noexcept = 0;
  };

  /// So many bytes are copied or scanned in about the time that an element takes.
  static constexpr std::size_t bytesPerElement = 256;

  Pacer() = default;
  /// `owner` hears of every `stride` elements.
  Pacer(Owner& owner, std::size_t stride) noexcept
      : left_(static_cast<std::int64_t>(stride) - 1), stride_(left_), owner_(&owner) {}

  void step(std::size_t elements = 1) {
    left_ -= static_cast<std::int64_t>(elements);
    if (left_ < 0) [[unlikely]]
      checkpoint();
  }
  void stepBytes(std::size_t bytes) { step(1 + bytes / bytesPerElement); }

  /// Does short work that holds something which another client might change. An exception out of it ends the
  /// job's slice, and this pacer with it.
  void withoutYield(std::invocable auto work) {
    mayYield_ = false;
    work();
    mayYield_ = true;
  }
  bool mayYield() const noexcept { return mayYield_; }
  /// The most elements that such work should have.
  std::size_t stride() const noexcept { return static_cast<std::size_t>(stride_) + 1; }

  bool inJob() const noexcept { return owner_ != nullptr; }
  bool hasYielded() const noexcept { return inJob() && owner_->hasYielded(); }
  /// For a job: frees it on the reclaimer's thread.
  void discard(std::shared_ptr<void> garbage) const noexcept { owner_->discard(std::move(garbage)); }
  /// Yields, for a job that waits for something outside. It goes on when the loop next wakes. Returns false,
  /// and does not yield, if this is no job or the job must finish now.
  bool idle() { return inJob() && owner_->idle(); }

 private:
  [[gnu::noinline]] void checkpoint() {
    left_ = stride_;
    if (owner_ && mayYield_) owner_->checkpoint();
  }

  std::int64_t left_ = std::numeric_limits<std::int64_t>::max();
  std::int64_t stride_ = left_;
  Owner* owner_ = nullptr;
  bool mayYield_ = true;
};

}  // namespace dictum::store
