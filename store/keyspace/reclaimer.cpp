#include "store/keyspace/reclaimer.hpp"

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "store/keyspace/keyspace.hpp"
#include "store/keyspace/object.hpp"
#include "store/memory/heap.hpp"

namespace dictum::store {

namespace {

// Below these, freeing takes about as long as waking the thread does.
constexpr std::size_t fewElements = 512;
constexpr std::size_t fewBytes = std::size_t{1} << 20;
constexpr std::size_t fewPackedBytes = std::size_t{64} << 10;

}  // namespace

/// Counts the bytes that are still to be freed. Each amount that is added comes with a token, and is taken
/// off again when that is destroyed, on whichever thread.
class Reclaimer::PendingBytes {
 public:
  using Token = std::shared_ptr<void>;

  Token add(std::size_t bytes) { return raise(measured_, bytes); }
  Token addUnmeasured() {
    usedAtLastUnmeasured_ = heap::used();
    return raise(unmeasured_, 1);
  }

  std::size_t bytes() const noexcept { return measured_ + (unmeasured_ > 0 ? usedAtLastUnmeasured_ : 0); }

 private:
  static Token raise(std::atomic<std::size_t>& count, std::size_t amount) {
    count += amount;
    return {nullptr, [&count, amount](void*) {
              heap::publish();
              count -= amount;
            }};
  }

  std::atomic<std::size_t> measured_ = 0;
  std::atomic<std::size_t> unmeasured_ = 0;
  std::size_t usedAtLastUnmeasured_ = 0;
};

/// The thread, and its queue.
class Reclaimer::Worker {
 public:
  /// Anything, to be destroyed.
  using Garbage = std::shared_ptr<void>;

  void add(Garbage garbage) {
    ++added_;
    if (!thread_.joinable()) thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
    {
      const std::scoped_lock lock(mutex_);
      queue_.push_back(std::move(garbage));
    }
    arrived_.notify_one();
  }

  std::uint64_t added() const noexcept { return added_; }
  std::uint64_t freed() const noexcept { return freed_.load(std::memory_order_acquire); }

 private:
  void work(const std::stop_token& stop) {
    for (std::vector<Garbage> garbage = takeAll(stop); !garbage.empty(); garbage = takeAll(stop)) {
      const std::size_t count = std::exchange(garbage, {}).size();
      heap::publish();
      freed_.fetch_add(count, std::memory_order_release);
    }
  }

  /// Empty only once it is to stop and nothing is left.
  std::vector<Garbage> takeAll(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    arrived_.wait(lock, stop, [this] { return !queue_.empty(); });
    return std::exchange(queue_, {});
  }

  std::uint64_t added_ = 0;
  std::atomic<std::uint64_t> freed_ = 0;
  std::mutex mutex_;
  std::condition_variable_any arrived_;
  std::vector<Garbage> queue_;
  std::jthread thread_;
};

Reclaimer::Reclaimer()
    : pendingBytes_(std::make_unique<PendingBytes>()), worker_(std::make_unique<Worker>()) {}

Reclaimer::~Reclaimer() = default;

void Reclaimer::disposeLarge(OwnedEntry entry) noexcept {
  const std::size_t bytes = entry->memoryUsage();
  // Lists and streams pack their elements into blocks, so they have far fewer allocations to free.
  const bool fewBlocks =
      (entry->type() == Type::List || entry->type() == Type::Stream) && bytes <= fewPackedBytes;
  const bool many = entry->holdsObject() && entry->object()->size() > fewElements && !fewBlocks;
  // The token outlives the entry.
  struct CountedEntry {
    PendingBytes::Token token;
    OwnedEntry entry;
  };
  if (many || bytes > fewBytes)
    worker_->add(std::make_shared<CountedEntry>(pendingBytes_->add(bytes), std::move(entry)));
}

void Reclaimer::dispose(Keyspace keyspace) noexcept {
  if (keyspace.size() > 0) worker_->add(std::make_shared<Keyspace>(std::move(keyspace)));
}

void Reclaimer::discard(std::shared_ptr<void> garbage) noexcept { worker_->add(std::move(garbage)); }

void Reclaimer::countAsPending(std::size_t bytes) noexcept {
  if (bytes > fewBytes && pending() > 0) worker_->add(pendingBytes_->add(bytes));
}

void Reclaimer::countAsPending(Keyspace& keyspace) noexcept {
  if (keyspace.size() > fewElements) {
    keyspace.keepUntilDestroyed(pendingBytes_->addUnmeasured());
  } else if (keyspace.size() > 0) {
    std::size_t bytes = keyspace.tableBytes();
    for (const Entry& entry : keyspace.keys().entries()) bytes += entry.memoryUsage();
    keyspace.keepUntilDestroyed(pendingBytes_->add(bytes));
  }
}

std::size_t Reclaimer::pendingBytes() const noexcept { return pendingBytes_->bytes(); }

std::size_t Reclaimer::pending() const noexcept { return worker_->added() - freed(); }

std::uint64_t Reclaimer::freed() const noexcept { return worker_->freed(); }

}  // namespace dictum::store
