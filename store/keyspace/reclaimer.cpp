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
    // The garbage goes with the vector, before the body runs.
    while (const std::size_t count = takeAll(stop).size()) {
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

Reclaimer::Reclaimer() : worker_(std::make_unique<Worker>()) {}

Reclaimer::~Reclaimer() = default;

void Reclaimer::disposeLarge(OwnedEntry entry) noexcept {
  // Below these, freeing takes about as long as waking the thread does.
  constexpr std::size_t fewElements = 512;
  constexpr std::size_t fewBytes = std::size_t{1} << 20;
  const bool many = entry->holdsObject() && entry->object()->size() > fewElements;
  if (many || entry->memoryUsage() > fewBytes) worker_->add(std::move(entry));
}

void Reclaimer::dispose(Keyspace keyspace) noexcept {
  if (keyspace.size() > 0) worker_->add(std::make_shared<Keyspace>(std::move(keyspace)));
}

std::size_t Reclaimer::pending() const noexcept { return worker_->added() - freed(); }

std::uint64_t Reclaimer::freed() const noexcept { return worker_->freed(); }

}  // namespace dictum::store
