#include "server/persistence/loading/installing_load.hpp"

#include <cassert>
#include <chrono>
#include <system_error>
#include <thread>
#include <tuple>
#include <utility>
#include <vector>

namespace dictum::server {

namespace {

void throwIfFailed(std::error_code error, std::string_view action, const std::string& path) {
  if (error) throw std::system_error(error, store::concat("cannot ", action, ' ', path));
}

}  // namespace

InstallingLoad::InstallingLoad(std::unique_ptr<Load> load, Files& files, Options options)
    : load_(std::move(load)), files_(files), options_(std::move(options)) {}

InstallingLoad::~InstallingLoad() {
  cancelled_ = true;
  job_.reset();
  if (stage_ == Stage::Copying || stage_ == Stage::Renaming)
    std::ignore = files_.remove(options_.temporaryPath);
}

Load::Progress InstallingLoad::step() {
  if (stage_ == Stage::NotBegun && !options_.saveActive()) {
    stage_ = Stage::Copying;
    job_.emplace([this] { copy(); }, [] {});
  }
  if (loaded_) return stepInstalling();
  const Progress progress = load_->step();
  loaded_ = progress == Progress::Done;
  return progress == Progress::Failed ? fail(load_->failure()) : Progress::More;
}

Load::Progress InstallingLoad::stepInstalling() {
  assert(loaded_ && stage_ != Stage::Installed);
  if (!job_ || !job_->done()) {
    // The loop has little else to do during a load, and leaves the processor to the helper thread.
    std::this_thread::sleep_for(std::chrono::microseconds(200));
    return Progress::More;
  }
  const std::optional<std::string> failure = job_->await();
  if (!failure && stage_ == Stage::Copying) {
    stage_ = Stage::Renaming;
    job_.emplace([this] { rename(); }, [] {});
    return Progress::More;
  }
  if (!failure) stage_ = Stage::Installed;
  options_.onEnd(failure);
  return Progress::Done;
}

void InstallingLoad::copy() const {
  constexpr std::size_t bytesPerWrite = std::size_t{1} << 20;
  const std::string& path = options_.temporaryPath;
  const Files::Opened target = files_.create(path);
  throwIfFailed(target.error, "create", path);
  std::vector<char> room(bytesPerWrite);
  for (std::uint64_t offset = 0; offset < options_.size;) {
    if (cancelled_) return;
    const auto [count, error] = options_.source->read(offset, room);
    throwIfFailed(error || count > 0 ? error : std::make_error_code(std::errc::io_error), "copy to", path);
    throwIfFailed(target.value->write({room.data(), count}), "write to", path);
    target.value->startWriteBack();
    offset += count;
  }
  throwIfFailed(target.value->sync(), "sync", path);
}

void InstallingLoad::rename() const {
  throwIfFailed(files_.rename(options_.temporaryPath, options_.path), "replace", options_.path);
  throwIfFailed(files_.syncFolder(folderOf(options_.path)), "sync the folder of", options_.path);
}

}  // namespace dictum::server
