#include "server/persistence/disk/aof_writer.hpp"

#include <cassert>
#include <utility>

#include "store/memory/heap.hpp"

namespace dictum::server {

namespace {

/// A write to the page cache takes this long only when the kernel makes it wait for the disk.
constexpr std::chrono::milliseconds slowWrite{50};
/// How long after such a write all are left to the thread.
constexpr std::chrono::seconds slowPeriod{2};

}  // namespace

/// One file, and the bytes that are bound for it.
class AofWriter::Part {
 public:
  Part(std::unique_ptr<File> file, std::uint64_t size, std::uint64_t offset) noexcept
      : file_(std::move(file)), origin_(offset - size), size_(size), syncedSize_(size) {}

  // These need the lock.

  void add(AofBytes& records) { queued_.takeFrom(records); }
  void takeQueued() { batch_.takeFrom(queued_); }
  void dropBatch() { batch_.clear(); }
  std::size_t bufferBytes() const noexcept { return queued_.memoryUsage() + batch_.memoryUsage(); }
  void forget() noexcept { forgotten_ = true; }
  bool forgotten() const noexcept { return forgotten_; }

  // These are for the thread that is in `drain`.

  std::uint64_t written() const noexcept { return origin_ + size_; }
  std::uint64_t synced() const noexcept { return origin_ + syncedSize_; }
  bool unrecoverable() const noexcept { return unrecoverable_; }

  /// Writes the batch. After an error none of that is in the file.
  std::error_code put(bool sync) {
    const bool batchHasAllUnsynced = size_ == syncedSize_;
    const std::error_code notWritten = write();
    if (sync && size_ != syncedSize_) {
      if (const std::error_code notSynced = file_->sync()) {
        unrecoverable_ = !batchHasAllUnsynced;
        if (!unrecoverable_) truncateTo(syncedSize_);
        return notSynced;
      }
      syncedSize_ = size_;
    }
    return notWritten;
  }

 private:
  std::error_code write() {
    if (truncateError_) truncateTo(size_);
    if (truncateError_ || batch_.empty()) return truncateError_;
    std::error_code error;
    batch_.forEachRun([&](std::string_view run) {
      error = file_->write(run);
      return !error;
    });
    if (error)
      truncateTo(size_);
    else
      size_ += batch_.size();
    return error;
  }

  void truncateTo(std::uint64_t size) {
    size_ = size;
    truncateError_ = file_->truncate(size);
  }

  std::unique_ptr<File> file_;
  /// What turns a size of the file into an offset in the stream, modulo 2^64.
  std::uint64_t origin_;
  std::uint64_t size_;
  std::uint64_t syncedSize_;
  AofBytes queued_;
  AofBytes batch_;
  /// Set while the file has bytes past `size_`.
  std::error_code truncateError_;
  bool unrecoverable_ = false;
  bool forgotten_ = false;
};

AofWriter::AofWriter(std::unique_ptr<File> file, std::uint64_t size, std::uint64_t offset,
                     std::function<void()> wake)
    : wake_(std::move(wake)), end_(offset), written_(offset) {
  status_.synced = offset;
  parts_.emplace_back(std::move(file), size, offset);
  thread_ = std::thread([this] { work(); });
}

AofWriter::~AofWriter() {
  {
    const Lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void AofWriter::add(AofBytes& records) {
  const Lock lock(mutex_);
  end_ += records.size();
  parts_.back().add(records);
}

void AofWriter::continueIn(std::unique_ptr<File> file) {
  const Lock lock(mutex_);
  parts_.emplace_back(std::move(file), 0, end_);
  askThread();
}

void AofWriter::forgetEarlierFiles() {
  const Lock lock(mutex_);
  if (parts_.size() == 1) return;
  for (Part& part : parts_)
    if (&part != &parts_.back()) part.forget();
  askThread();
}

void AofWriter::writeSoon() {
  Lock lock(mutex_);
  if (status_.error) return;
  if (draining_ || parts_.size() > 1 || Clock::now() < slowUntil_)
    askThread();
  else
    drainHere(lock, false);
}

void AofWriter::syncSoon() {
  const Lock lock(mutex_);
  if (status_.synced == end_ && !status_.error) return;
  syncAsked_ = status_.syncing = true;
  askThread();
}

void AofWriter::writeNow() {
  Lock lock(mutex_);
  drainHere(lock, false);
}

void AofWriter::syncNow() {
  Lock lock(mutex_);
  drainHere(lock, true);
}

AofWriter::Status AofWriter::status() const {
  const Lock lock(mutex_);
  Status status = status_;
  status.backlog = end_ - written_;
  return status;
}

std::size_t AofWriter::bufferBytes() const {
  const Lock lock(mutex_);
  std::size_t bytes = 0;
  for (const Part& part : parts_) bytes += part.bufferBytes();
  return bytes;
}

void AofWriter::askThread() {
  if (!std::exchange(threadAsked_, true)) changed_.notify_all();
}

void AofWriter::work() {
  for (Lock lock(mutex_);;) {
    changed_.wait(lock, [this] { return stopping_ || (threadAsked_ && !draining_); });
    if (stopping_) return;
    threadAsked_ = false;
    const Status before = status_;
    const bool sync = std::exchange(syncAsked_, false);
    drain(lock, sync);
    status_.syncing = syncAsked_;
    const bool progressed = sync || status_.synced != before.synced || status_.error != before.error;

    lock.unlock();
    changed_.notify_all();
    store::heap::publish();
    if (progressed) wake_();
    lock.lock();
  }
}

void AofWriter::drainHere(Lock& lock, bool sync) {
  changed_.wait(lock, [this] { return !draining_; });
  drain(lock, sync);
  if (threadAsked_) changed_.notify_all();
}

/// Takes all that has been added to its files, or stops at the first error.
void AofWriter::drain(Lock& lock, bool sync) {
  assert(!draining_ && !parts_.empty());
  draining_ = true;
  for (bool more = !status_.unrecoverable; more;) {
    // Closed outside the lock, as that may be what frees a file.
    std::list<Part> finished;
    while (parts_.front().forgotten()) finished.splice(finished.end(), parts_, parts_.begin());
    Part& part = parts_.front();
    const bool last = parts_.size() == 1;
    part.takeQueued();

    lock.unlock();
    finished.clear();
    const Clock::time_point start = Clock::now();
    const std::error_code error = part.put(sync || !last);
    const Clock::time_point end = Clock::now();
    lock.lock();

    if (last && !sync && end - start >= slowWrite) slowUntil_ = end + slowPeriod;
    written_ = part.written();
    assert(written_ <= end_);
    status_.synced = part.synced();
    status_.error = error;
    status_.unrecoverable = part.unrecoverable();
    if (!error) part.dropBatch();
    more = !last && !error;
    if (more) part.forget();
  }
  draining_ = false;
}

}  // namespace dictum::server
