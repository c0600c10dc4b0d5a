#include "server/persistence/loading/snapshot_installer.hpp"

#include <cassert>
#include <system_error>
#include <tuple>
#include <utility>
#include <vector>

#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

void throwIfFailed(std::error_code error, std::string_view action, const std::string& path) {
  if (error) throw std::system_error(error, store::concat("cannot ", action, ' ', path));
}

}  // namespace

SnapshotInstaller::SnapshotInstaller(Files& files, std::shared_ptr<File> source, std::uint64_t size,
                                     std::string temporaryPath, std::function<void()> wake)
    : files_(files),
      source_(std::move(source)),
      size_(size),
      temporaryPath_(std::move(temporaryPath)),
      job_([this] { copy(); }, std::move(wake)) {}

SnapshotInstaller::~SnapshotInstaller() {
  cancelled_ = true;
  std::ignore = job_.await();
  if (!renamed_) std::ignore = files_.remove(temporaryPath_);
}

std::optional<std::string> SnapshotInstaller::installAs(const std::string& path) {
  assert(ready() && !renamed_);
  if (auto failure = job_.await()) return failure;
  if (const std::error_code error = files_.rename(temporaryPath_, path))
    return store::concat("cannot replace ", path, ": ", error.message());
  renamed_ = true;
  if (const std::error_code error = files_.syncFolder(folderOf(path)))
    return store::concat("cannot sync the folder of ", path, ": ", error.message());
  return std::nullopt;
}

void SnapshotInstaller::copy() const {
  constexpr std::size_t bytesPerWrite = std::size_t{1} << 20;
  const std::string& path = temporaryPath_;
  const Files::Opened target = files_.create(path);
  throwIfFailed(target.error, "create", path);
  std::vector<char> room(bytesPerWrite);
  for (std::uint64_t offset = 0; offset < size_;) {
    if (cancelled_) return;
    const auto [count, error] = source_->read(offset, room);
    throwIfFailed(error || count > 0 ? error : std::make_error_code(std::errc::io_error), "copy to", path);
    throwIfFailed(target.value->write({room.data(), count}), "write to", path);
    target.value->startWriteBack();
    offset += count;
  }
  throwIfFailed(target.value->sync(), "sync", path);
}

}  // namespace dictum::server
