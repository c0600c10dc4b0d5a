#include "server/persistence/disk/snapshot_file.hpp"

#include <tuple>
#include <utility>

#include "store/memory/heap.hpp"
#include "store/memory/publish_at_exit.hpp"
#include "store/rdb/checksum.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

/// Nobody waits for a backlog below this.
constexpr std::size_t smallBacklog = std::size_t{2} << 20;
constexpr std::uint64_t bytesBetweenWriteBacks = std::uint64_t{8} << 20;

SnapshotFile::Outcome failedTo(std::error_code error, const auto&... action) {
  return {SnapshotFile::Outcome::Kind::Failed, store::concat("cannot ", action..., ": ", error.message()), 0};
}

}  // namespace

SnapshotFile::SnapshotFile(Files& files, Options options, std::function<void()> wake)
    : files_(files), options_(std::move(options)), wake_(std::move(wake)) {
  try {
    thread_ = std::thread([this] {
      store::heap::publishAtThreadExit();
      work();
      wake_();
    });
  } catch (const std::system_error& failure) {
    outcome_ = failedTo(failure.code(), "start a thread");
  }
}

SnapshotFile::~SnapshotFile() {
  abandon();
  if (thread_.joinable()) thread_.join();
}

void SnapshotFile::write(store::rdb::Chunk chunk) {
  {
    const std::scoped_lock lock(mutex_);
    if (outcome_ || input_ != Input::Open) return;
    backlog_ += chunk.capacity();
    chunks_.push_back(std::move(chunk));
  }
  inputChanged_.notify_one();
}

void SnapshotFile::close(bool whole) {
  const std::scoped_lock lock(mutex_);
  if (input_ != Input::Abandoned) input_ = whole ? Input::Whole : Input::Abandoned;
  inputChanged_.notify_one();
}

void SnapshotFile::abandon() { close(false); }

std::optional<SnapshotFile::Outcome> SnapshotFile::outcome() const {
  const std::scoped_lock lock(mutex_);
  return outcome_;
}

void SnapshotFile::awaitRoom() {
  if (backlog() <= smallBacklog) return;
  std::unique_lock lock(mutex_);
  progressed_.wait(lock, [this] { return backlog_ <= smallBacklog; });
}

SnapshotFile::Outcome SnapshotFile::awaitOutcome() {
  std::unique_lock lock(mutex_);
  while (!outcome_) progressed_.wait(lock);
  return *outcome_;
}

void SnapshotFile::work() {
  Outcome outcome = fillTemporary();
  if (outcome.kind == Outcome::Kind::Saved) outcome = install(std::move(outcome));
  if (outcome.kind != Outcome::Kind::Saved) std::ignore = files_.remove(options_.temporaryPath);

  // Freed outside the lock.
  std::deque<store::rdb::Chunk> unwritten;
  const std::scoped_lock lock(mutex_);
  unwritten.swap(chunks_);
  backlog_ = 0;
  outcome_ = std::move(outcome);
  progressed_.notify_all();
}

SnapshotFile::Outcome SnapshotFile::fillTemporary() {
  const std::string& path = options_.temporaryPath;
  const auto [file, notCreated] = files_.create(path);
  if (notCreated) return failedTo(notCreated, "create ", path);

  std::uint64_t checksum = 0;
  std::uint64_t written = 0;
  std::uint64_t writtenBack = 0;
  while (auto chunk = nextChunk()) {
    if (options_.checksums) checksum = store::rdb::checksum(checksum, chunk->view());
    if (const auto error = file->write(chunk->view())) return failedTo(error, "write to ", path);
    written += chunk->size();
    release(std::move(*chunk));
    if (written - writtenBack < bytesBetweenWriteBacks) continue;
    file->startWriteBack();
    writtenBack = written;
  }
  if (abandoned()) return {Outcome::Kind::Abandoned, {}, 0};

  store::rdb::Chunk trailer;
  trailer.appendLittleEndian(checksum);
  if (const auto error = file->write(trailer.view())) return failedTo(error, "write to ", path);
  if (const auto error = file->sync()) return failedTo(error, "sync ", path);
  return {Outcome::Kind::Saved, {}, written + trailer.size()};
}

SnapshotFile::Outcome SnapshotFile::install(Outcome filled) {
  if (abandoned()) return {Outcome::Kind::Abandoned, {}, 0};
  if (const auto error = files_.rename(options_.temporaryPath, options_.path))
    return failedTo(error, "rename ", options_.temporaryPath, " to ", options_.path);
  if (const auto error = files_.syncFolder(folderOf(options_.path)))
    return failedTo(error, "sync the folder of ", options_.path);
  return filled;
}

/// Nothing after the last, or once the file is abandoned.
std::optional<store::rdb::Chunk> SnapshotFile::nextChunk() {
  std::unique_lock lock(mutex_);
  inputChanged_.wait(lock, [this] { return !chunks_.empty() || input_ != Input::Open; });
  if (chunks_.empty() || input_ == Input::Abandoned) return std::nullopt;
  store::rdb::Chunk chunk = std::move(chunks_.front());
  chunks_.pop_front();
  return chunk;
}

void SnapshotFile::release(store::rdb::Chunk chunk) {
  const std::size_t bytes = chunk.capacity();
  chunk = {};
  store::heap::publish();
  {
    const std::scoped_lock lock(mutex_);
    if (backlog_.fetch_sub(bytes) <= smallBacklog) return;
  }
  progressed_.notify_all();
  wake_();
}

bool SnapshotFile::abandoned() const {
  const std::scoped_lock lock(mutex_);
  return input_ == Input::Abandoned;
}

}  // namespace dictum::server
