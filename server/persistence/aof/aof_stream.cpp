#include "server/persistence/aof/aof_stream.hpp"

#include <algorithm>
#include <cassert>

namespace dictum::server {

void AofStream::continueIn(std::unique_ptr<File> file, std::uint64_t size) {
  if (!writer_) {
    writer_ = std::make_unique<AofWriter>(std::move(file), size, appended_, wake_);
    return;
  }
  writer_->add(buffer_);
  writer_->continueIn(std::move(file));
}

void AofStream::baseCommitted() {
  assert(writer_);
  whole_ = true;
  writer_->forgetEarlierFiles();
  refreshStatus();
}

void AofStream::interrupt(std::optional<std::string> failure) {
  writer_.reset();
  status_ = {};
  buffer_ = {};
  whole_ = false;
  failure_ = std::move(failure);
  ++interruptions_;
  // The gap has an offset of its own, which only a base can reach.
  ++appended_;
}

void AofStream::flushAnd(void (AofWriter::*step)()) {
  if (!writer_) return;
  if (hasBufferedBytes()) writer_->add(buffer_);
  (*writer_.*step)();
  refreshStatus();
}

void AofStream::refreshStatus() {
  if (!writer_) return;
  // Only a primary's effects and expiry get this far. The loop waits for a disk that works; for one that does
  // not, the backlog is dropped and a new base takes its place.
  const std::uint64_t largestBacklog = 4 * largeBacklog_;
  status_ = writer_->status();
  if (status_.backlog > largestBacklog && !status_.error) {
    writer_->writeNow();
    status_ = writer_->status();
  }
  if (whole_) synced_ = std::max(synced_, status_.synced);
  assert(synced_ <= appended_);

  if (status_.unrecoverable || (status_.error && status_.backlog > largestBacklog))
    interrupt(status_.error.message());
  else if (status_.error)
    failure_ = status_.error.message();
  else if (whole_)
    failure_.reset();
}

}  // namespace dictum::server
